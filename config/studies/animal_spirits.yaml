sample:
  span: {start: 1975Q1, end: 2009Q4}
  output: awm_YER
  prices: awm_HICP
  rate: awm_STN
  seasonal_adjustment: stl
  smoothing: 1600

estimator:
  lags: 8
  hac_lags: 5
  simulation_size: 10
  burn_in: 200
  steps: [0.05, 0.02, 0.005, 0.001]
  initial: # A textbook calibration
    {alpha: 0.5, kappa: 0.05, sigma_pi: 0.5, chi: 0.5, tau: 0.2, sigma_y: 0.5, phi_pi: 1.5,
     phi_y: 0.5, phi_r: 0.5, sigma_r: 0.5, beta: 1, delta: 2, rho: 0.5, gamma: 1}
  # The paper states the unit intervals and the floor of phi_pi. The rest span its intervals.
  bounds:
    alpha: [0, 1]
    kappa: [0, 1]
    sigma_pi: [0, 2]
    chi: [0, 1]
    tau: [0, 2]
    sigma_y: [0, 2]
    phi_pi: [1, 4]
    phi_y: [0, 2]
    phi_r: [0, 1]
    sigma_r: [0, 2]
    beta: [0, 10]
    delta: [0, 5]
    rho: [0, 1]
    gamma: [0, 10]

columns: # Table 1
  rational: {expectations: rational}
  pure_0_1: {expectations: bounded, fixed: {gamma: 0.1, rho: 0, alpha: 0, chi: 0}}
  hybrid_0_1: {expectations: bounded, fixed: {gamma: 0.1, rho: 0}}
  pure_1: {expectations: bounded, fixed: {gamma: 1, rho: 0, alpha: 0, chi: 0}}
  hybrid_1: &preferred {expectations: bounded, fixed: {gamma: 1, rho: 0}}
  pure_10: {expectations: bounded, fixed: {gamma: 10, rho: 0, alpha: 0, chi: 0}}
  hybrid_10: {expectations: bounded, fixed: {gamma: 10, rho: 0}}
  pure_100: {expectations: bounded, fixed: {gamma: 100, rho: 0, alpha: 0, chi: 0}}
  hybrid_100: {expectations: bounded, fixed: {gamma: 100, rho: 0}}
rational: rational
bounded: hybrid_1

memory: [hybrid_0_1, hybrid_1, hybrid_10, hybrid_100] # Footnote 18

us_columns: [hybrid_0_1, hybrid_1]
us_samples:
  great_inflation: &us
    label: Great Inflation
    span: {start: 1960Q1, end: 1979Q2}
    output: GDPC1
    prices: CPIAUCSL
    rate: FEDFUNDS
    seasonal_adjustment: none
  great_moderation: {<<: *us, label: Great Moderation, span: {start: 1982Q4, end: 2007Q2}}
  whole: {<<: *us, label: Whole span, span: {start: 1960Q1, end: 2007Q2}}

# The rest is ours.

published_points: # Inputs, from the paper's Table 1
  rational:
    {alpha: 0.765, kappa: 0.035, sigma_pi: 0.275, chi: 0.999, tau: 0.079, sigma_y: 0.561,
     phi_pi: 1.289, phi_y: 0.497, phi_r: 0.604, sigma_r: 0.421}
  hybrid_1:
    {alpha: 0.973, kappa: 0.175, sigma_pi: 0.498, chi: 0.451, tau: 0.322, sigma_y: 0.793,
     phi_pi: 1.145, phi_y: 0.674, phi_r: 0.677, sigma_r: 0.256, beta: 2.269, delta: 0.488}

data_choices: # Each changes some keys of `sample`
  unadjusted: {label: Unadjusted HICP, seasonal_adjustment: none}
  deflator: {label: GDP deflator, prices: awm_YED, seasonal_adjustment: none}
  early_filter: {label: Filter from 1970Q2, filter_from: 1970Q2}
  update_15: {label: Update 15, output: awm15_YER, prices: awm15_HICP, rate: awm15_STN}

readings:
  lagged: {<<: *preferred, label: "Forecast of t-2 against t-1"}
  last_forecast: {<<: *preferred, label: "Forecast of t-1 against t-1", timing: last_forecast}
  fixed_point: {<<: *preferred, label: "Forecast of t-1 against t", timing: fixed_point}
  confined:
    <<: *preferred
    label: Inside the published intervals
    bounds: # Inputs, from the paper's Table 1
      {alpha: [0.831, 1], kappa: [0.139, 0.211], sigma_pi: [0.326, 0.670], tau: [0.158, 0.486],
       sigma_y: [0.630, 0.957], phi_pi: [1, 1.485], phi_y: [0.443, 0.904], phi_r: [0.608, 0.746],
       sigma_r: [0, 0.565], beta: [1.082, 3.456], delta: [0, 1.653]}
  equal: {<<: *preferred, label: Equal inflation shares, inflation_shares: equal}
  swapped: {<<: *preferred, label: Inflation shares swapped, inflation_shares: swapped}
  targeters: {<<: *preferred, label: No extrapolators, inflation_shares: targeters}

recovery:
  rational_140: {column: rational, periods: 140}
  rational_560: {column: rational, periods: 560}
  bounded_140: {column: hybrid_1, periods: 140}
  bounded_560: {column: hybrid_1, periods: 560}
