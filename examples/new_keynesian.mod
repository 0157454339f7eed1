// The three-equation New Keynesian model, with a smoothed interest rate (Gali 2015, chapter 3).
// Its series are in percent a quarter, as deviations from their means.

var output_gap $x$   (long_name='output gap')
    inflation  $\pi$ (long_name='inflation')
    rate       $i$   (long_name='interest rate')
    demand           (long_name='natural real rate')
    cost             (long_name='cost push');
varexo e_demand e_cost e_policy;
parameters beta       $\beta$    (long_name='discount factor')
           sigma      $\sigma$   (long_name='risk aversion')
           kappa      $\kappa$   (long_name='slope of the Phillips curve')
           phi_pi     $\phi_\pi$ (long_name='policy response to inflation')
           phi_x      $\phi_x$   (long_name='policy response to the output gap')
           rho_i      $\rho_i$   (long_name='interest-rate smoothing')
           rho_demand $\rho_d$   (long_name='persistence of demand')
           rho_cost   $\rho_u$   (long_name='persistence of the cost push');

beta = 0.99; sigma = 2; kappa = 0.1;
phi_pi = 1.5; phi_x = 0.125; rho_i = 0.7;
rho_demand = 0.8; rho_cost = 0.5;

model(linear);
[name='IS curve']
output_gap = output_gap(+1) - (rate - inflation(+1) - demand)/sigma;
[name='Phillips curve']
inflation = beta*inflation(+1) + kappa*output_gap + cost;
[name='Taylor rule']
rate = rho_i*rate(-1) + (1 - rho_i)*(phi_pi*inflation + phi_x*output_gap) + e_policy;
demand = rho_demand*demand(-1) + e_demand;
cost = rho_cost*cost(-1) + e_cost;
end;

shocks;
var e_demand; stderr 0.3;
var e_cost; stderr 0.2;
var e_policy; stderr 0.2;
end;

estimated_params;
sigma, gamma_pdf, 2, 0.5;
kappa, gamma_pdf, 0.1, 0.05;
phi_pi, gamma_pdf, 1.5, 0.25;
phi_x, gamma_pdf, 0.125, 0.05;
rho_i, beta_pdf, 0.7, 0.1;
rho_demand, beta_pdf, 0.7, 0.1;
rho_cost, beta_pdf, 0.5, 0.2;
stderr e_demand, inv_gamma_pdf, 0.3, 1;
stderr e_cost, inv_gamma_pdf, 0.2, 1;
stderr e_policy, inv_gamma_pdf, 0.2, 1;
end;

varobs output_gap inflation rate;
estimation(prefilter=1);
