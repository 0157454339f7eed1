// What both models are asked. dynare_check.py writes values.mod and observations.m.
shocks;
var demand = 1;
var supply = 1;
var policy = 1;
end;
varobs output_gap inflation rate;

stoch_simul(order = 1, irf = 12, irf_plot_threshold = 0, nograph, noprint,
    conditional_variance_decomposition = [1 4 8 20 40]) output_gap inflation rate;

verbatim;
for v = 1:3
    for s = 1:3
        found.responses(s, v, :) = oo_.irfs.([M_.endo_names{v} '_' M_.exo_names{s}]);
    end
end
found.variance_shares = oo_.conditional_variance_decomposition;
found.sds = sqrt(diag(oo_.var));
end;

// Nothing is estimated, but the command needs a parameter. `presample` conditions on the first rows.
estimated_params;
stderr policy, 1;
end;
options_.riccati_tol = 0;
options_.forecasts.conf_sig = 0.9;
estimation(datafile = observations, mode_compute = 0, presample = @{given}, smoother, forecast = 8,
    nograph, cova_compute = 0) output_gap inflation rate;
verbatim;
options_.qz_criterium = 1 - 1e-6;
found.log_likelihood = -dsge_likelihood(1, dataset_, dataset_info, options_, M_, estim_params_, ...
    bayestopt_, struct('lb', 0, 'ub', 2), oo_);
end;
shock_decomposition(parameter_set = calibration, nograph) output_gap inflation rate;

verbatim;
found.version = M_.dynare_version;
for n = 1:3
    found.shocks(:, n) = oo_.SmoothedShocks.(M_.exo_names{n});
    found.forecast_mean(n, :) = oo_.forecast.Mean.(M_.endo_names{n});
    found.forecast_low(n, :) = oo_.forecast.HPDinf.(M_.endo_names{n});
    found.forecast_high(n, :) = oo_.forecast.HPDsup.(M_.endo_names{n});
end

% Our decomposition counts the shocks of the given rows among the initial conditions.
parts = oo_.shock_decomposition(1:3, 1:4, :);
for s = 1:3
    early = zeros(size(found.shocks));
    early(1:@{given}, s) = found.shocks(1:@{given}, s);
    effect = simult_(M_, options_, oo_.dr.ys, oo_.dr, early, 1);
    effect = reshape(effect(1:3, 2:end), 3, 1, []);
    parts(:, s, :) = parts(:, s, :) - effect;
    parts(:, 4, :) = parts(:, 4, :) + effect;
end
found.contributions = permute(parts(:, :, @{given} + 1:end), [1 3 2]);

start = cellfun(@(name) oo_.SmoothedVariables.(name)(@{given}), M_.endo_names);
set_param_value('phi_pi', @{other_phi_pi});
options_.qz_criterium = 1 - 1e-6;
other_rule = resol(0, M_, options_, oo_);
replay = simult_(M_, options_, start, other_rule, found.shocks(@{given} + 1:end, :), 1);
found.counterfactual = replay(1:3, 2:end);
found.shocks = found.shocks(@{given} + 1:end, :);

file = fopen('found.json', 'w');
fputs(file, jsonencode(found));
fclose(file);
end;
