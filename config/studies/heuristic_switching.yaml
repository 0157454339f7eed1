# Kukacka and Sacht (2021). Everything under `values` is an input taken from a paper.

baseline: # Table 1, Figures 1 and 2
  draws: 1000
  cells:
    switching_250: &switching
      model: baseline
      periods: 250
      values: &us_values
        {tau: 0.371, kappa: 0.213, phi_y: 0.709, phi_pi: 1.914, eta: 0.65, iota: 0.85, mu: 0.5,
         gamma: 1, sigma_y: 0.543, sigma_pi: 0.240, sigma_r: 0.151}
      bounds: &switching_bounds
        {tau: [0, 1], kappa: [0, 1], phi_y: [0, 1], phi_pi: [1, 3], eta: [0, 1], iota: [0, 2],
         mu: [0, 1], gamma: [0, 5]}
    switching_500: &switching_500 {<<: *switching, periods: 500}
    switching_5000: {<<: *switching, periods: 5000}
    rational_250: &rational
      model: rational
      periods: 250
      values: &rational_values
        {chi: 0.5, alpha: 0.5, tau: 0.2, kappa: 0.3, phi_y: 0.5, phi_pi: 1.5, phi_r: 0.5,
         sigma_y: 0.1, sigma_pi: 0.1, sigma_r: 0.1}
      bounds: &rational_bounds
        {chi: [0, 1], alpha: [0, 1], tau: [0, 1], kappa: [0, 1], phi_y: [0, 1], phi_pi: [1, 3],
         phi_r: [0, 1]}
    rational_500: &rational_500 {<<: *rational, periods: 500}
    rational_5000: {<<: *rational, periods: 5000}

parametrisations: # Figures 3 to 5
  draws: 1000
  cells:
    switching_euro: &euro
      <<: *switching_500
      label: Euro area
      substitute: &euro_substitute
        The euro-area values of Jang and Sacht (2019) are replaced by those of Jang and Sacht
        (2014, Table 1).
      values: &euro_values
        {<<: *us_values, tau: 0.371, kappa: 0.312, phi_y: 0.713, phi_pi: 1.816, sigma_y: 0.808,
         sigma_pi: 0.297, sigma_r: 0.269}
    switching_textbook: &textbook
      <<: *switching_500
      label: Textbook
      substitute: The textbook values are those in the authors' code.
      values: &textbook_values
        {<<: *us_values, tau: 1, kappa: 0.3, phi_y: 0.5, phi_pi: 1.5, sigma_y: 0.1, sigma_pi: 0.1,
         sigma_r: 0.1}
      bounds: {<<: *switching_bounds, tau: [0, 2]}
    rational_us:
      <<: *rational_500
      label: United States
      substitute: The rational US values of Jang and Sacht (2019) are replaced by a set in the
        authors' code.
      values: {<<: *rational_values, tau: 0.371, kappa: 0.213, phi_y: 0.709, phi_pi: 1.914, phi_r: 0.808}
    rational_euro:
      <<: *rational_500
      label: Euro area
      substitute: *euro_substitute
      values: {<<: *rational_values, tau: 0.079, kappa: 0.035, phi_y: 0.497, phi_pi: 1.289}
    fixed_us:
      <<: *switching_500
      label: United States
      bounds: &without_tau
        {kappa: [0, 1], phi_y: [0, 1], phi_pi: [1, 3], eta: [0, 1], iota: [0, 2], mu: [0, 1],
         gamma: [0, 5]}
    fixed_euro: {<<: *euro, bounds: *without_tau}
    fixed_textbook: {<<: *textbook, bounds: *without_tau, values: {<<: *textbook_values, tau: 0.2}}

heuristics: # Table 3, Figure 6
  draws: 1000
  cells:
    A1_us: &A1
      model: A1
      label: A1, United States
      substitute: The paper prints no values for A1's two parameters; ours are 0.5 and the
        baseline's 0.85.
      values: {<<: *us_values, psi: 0.5, xi: 0.85}
      bounds: {kappa: [0, 1], phi_y: [0, 1], phi_pi: [1, 3], psi: [0, 1], xi: [0, 2], gamma: [0, 5]}
    A1_euro: {<<: *A1, label: "A1, euro area", values: {<<: *euro_values, psi: 0.5, xi: 0.85}}
    A2_us: &A2
      model: A2
      label: A2, United States
      substitute: A2's two parameters are those of Jang and Sacht (2014, Table 1).
      values: {<<: *us_values, beta: 2.379, delta: 0.379}
      bounds: {kappa: [0, 1], phi_y: [0, 1], phi_pi: [1, 3], beta: [0, 5], delta: [0, 2], gamma: [0, 5]}
    A2_euro: {<<: *A2, label: "A2, euro area", values: {<<: *euro_values, beta: 2.379, delta: 0.379}}
    A3_us: &A3
      model: A3
      label: A3, United States
      values: *us_values
      bounds: {kappa: [0, 1], phi_y: [0, 1], phi_pi: [1, 3], gamma: [0, 5]}
    A3_euro: {<<: *A3, label: "A3, euro area", values: *euro_values, substitute: *euro_substitute}

memory: # Figure 7
  draws: 1000
  cells:
    memory_low: &low {<<: *switching_500, values: {<<: *us_values, rho: 0.3}}
    memory_middle: {<<: *switching_500, values: {<<: *us_values, rho: 0.5}}
    memory_high: &high {<<: *switching_500, values: {<<: *us_values, rho: 0.7}}
    # Ours: the same samples, with a likelihood that knows nothing of the memory.
    ignored_low: {<<: *low, sample: memory_low, assumed: {rho: 0}}
    ignored_high: {<<: *high, sample: memory_high, assumed: {rho: 0}}

moments: # Table 4, Figure 8
  draws: 1000
  cells:
    moments_250: &moments {<<: *switching, estimator: {method: moments, starts: 5}}
    moments_500: {<<: *moments, periods: 500}
    moments_5000: {<<: *moments, periods: 5000}

moment_readings: # Table 4's samples, with the search that the authors use on rugged objectives
  draws: 1000
  cells:
    moments_500: {<<: *switching_500, estimator: {method: moments, search: evolution}}

bias: # Ours: other estimators on the samples of Table 1
  draws: 1000
  cells:
    half: &same_samples
      {<<: *switching_500, sample: switching_500, label: "Diagonal kernel, half the bandwidth",
       estimator: {bandwidth_scale: 0.5}}
    wide: {<<: *same_samples, label: "Diagonal kernel, 1.5 times the bandwidth",
           estimator: {bandwidth_scale: 1.5}}
    smoothed: {<<: *same_samples, label: "Diagonal kernel, no simulation noise",
               estimator: {method: smoothed}}
    full: {<<: *same_samples, label: Full bandwidth matrix, estimator: {bandwidth: full}}
    exact: {<<: *same_samples, label: Exact likelihood, estimator: {method: exact, floor: 0}}

profile_points: 11

sample:
  span: {start: 1954Q3, end: 2019Q2}
  output: GDPC1_2019
  prices: CPIAUCSL
  rate: FEDFUNDS
  smoothing: 1600

us: # Table 2
  draws: 2000
  columns:
    switching_all: &us_switching
      model: baseline
      label: All
      values: &shock_sizes {sigma_y: 0.543, sigma_pi: 0.240, sigma_r: 0.151}
      bounds: &us_switching_bounds
        {<<: *switching_bounds, phi_pi: [0, 3], gamma: [0, 10]}
    switching_b: &us_fixed
      <<: *us_switching
      label: B
      values: {<<: *shock_sizes, tau: 0.371, kappa: 0.213}
      bounds: {phi_y: [0, 1], phi_pi: [0, 3], eta: [0, 1], iota: [0, 2], mu: [0, 1], gamma: [0, 10]}
    switching_c: {<<: *us_fixed, label: C, values: {<<: *shock_sizes, tau: 0.2, kappa: 0.05}}
    rational_all: &us_rational
      model: rational
      label: All
      values: *shock_sizes
      bounds: &us_rational_bounds {<<: *rational_bounds, phi_pi: [0, 3]}
      estimator: {starts: 4}
    rational_d:
      <<: *us_rational
      label: D
      values: {<<: *shock_sizes, kappa: 0.03}
      bounds: {chi: [0, 1], alpha: [0, 1], tau: [0, 1], phi_y: [0, 1], phi_pi: [0, 3], phi_r: [0, 1]}
    rational_exact:
      {<<: *us_rational, label: All via ML, estimator: &exact {method: exact, floor: 0, starts: 20}}

us_checks: # Ours
  draws: 2000
  columns:
    switching_exact: {<<: *us_switching, label: Exact likelihood, estimator: *exact}
    switching_exact_floor:
      {<<: *us_switching, label: "Exact likelihood, floor", estimator: {method: exact, starts: 20}}
    switching_smoothed:
      {<<: *us_switching, label: "Smoothed, no floor", estimator: {method: smoothed, floor: 0, starts: 20}}
    switching_smoothed_floor:
      {<<: *us_switching, label: "Smoothed, floor", estimator: {method: smoothed, starts: 20}}
    switching_no_floor: {<<: *us_switching, label: "Simulated, no floor", estimator: {floor: 0}}
    switching_printed_score: {<<: *us_switching, label: "As the paper, score as printed", score_lag: 2}
    switching_free_shocks: &free_shocks
      model: baseline
      values: {}
      bounds: {<<: *us_switching_bounds, sigma_y: &size [0.01, 3], sigma_pi: *size, sigma_r: *size}
      estimator: *exact
    rational_free_shocks:
      model: rational
      values: {}
      bounds: {<<: *us_rational_bounds, sigma_y: *size, sigma_pi: *size, sigma_r: *size}
      estimator: *exact
    rational_small_shocks:
      {<<: *us_rational, values: {sigma_y: 0.1, sigma_pi: 0.1, sigma_r: 0.1}}

us_readings: # A column named as in `us` gets the same random stream
  draws: 2000
  columns:
    # The authors' configuration for this column has twice the draws that the paper states.
    switching_all: {<<: *us_switching, estimator: {search: barrier, draws: 4000}}
    switching_all_stated: {<<: *us_switching, estimator: {search: barrier}}
    switching_b: &barrier {<<: *us_fixed, estimator: {search: barrier}}
    switching_c: {<<: *barrier, label: C, values: {<<: *shock_sizes, tau: 0.2, kappa: 0.05}}
    # Found by search, as the closest to column C of five other pairs of tau and kappa.
    switching_c_textbook:
      {<<: *barrier, label: "C, other slope", values: {<<: *shock_sizes, tau: 0.2, kappa: 0.3}}
    rational_exact:
      {<<: *us_rational, label: All via ML, estimator: {<<: *exact, outer_product_errors: true}}
    exact_printed_score: {<<: *free_shocks, score_lag: 2}
