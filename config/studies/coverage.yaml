# Does `fit.intervals()` cover the truth? Each model draws samples of its usual length at each
# point, and each sample is fitted as a user would, by the default method.
level: 0.95
# A share of samples outside this range is a miss. More is allowed where most are flagged as weak.
acceptable: [0.90, 0.98]
# A model is a built-in name or a file in examples/. A point gives the values that differ from
# the model's usual ones. `options` are those of `boundedlab.estimate`; fewer starts save time.
models:
  heuristic_switching:
    periods: 200
    points:
      The paper's simulations: {}
      Near its US estimates:
        {tau: 0.15, kappa: 0.1, phi_y: 0.3, phi_pi: 1.5, eta: 0.2, iota: 0.0, mu: 0.35, gamma: 2.0,
         sigma_y: 0.6, sigma_pi: 0.4, sigma_r: 0.4}
  animal_spirits:
    periods: 200
    points:
      The paper's estimate: {}
      Textbook:
        {alpha: 0.5, kappa: 0.05, sigma_pi: 0.5, chi: 0.5, tau: 0.2, sigma_y: 0.5, phi_pi: 1.5,
         phi_y: 0.5, phi_r: 0.5, sigma_r: 0.5, beta: 1.0, delta: 2.0}
  cognitive_discounting:
    periods: 200
    options: {starts: 5}
    points:
      The paper's estimate: {}
      Nearly rational:
        {m_bar: 0.9, gamma: 1.0, phi_pi: 1.5, phi_x: 0.5, rho_i: 0.7, rho_d: 0.8, rho_m: 0.3,
         sigma_d: 0.4, sigma_s: 0.3, sigma_m: 0.2}
  brock_hommes:
    periods: 2500
    points:
      Near the stock indices: {}
      With switching: {beta: 0.1, g2: 1.2, b2: 0.1, noise_intensity: 0.5}
  garch.py:
    periods: 2500
    points:
      Persistent: {mu: 0.05, omega: 0.02, alpha: 0.08, beta: 0.9}
      Short memory: {mu: 0.0, omega: 0.3, alpha: 0.2, beta: 0.5}
  four_types.py:
    periods: 100
    points:
      Dyer and others: {g2: 0.9, b2: 0.2, g3: 0.9, b3: -0.2}
      Weaker trends: {g2: 0.5, b2: 0.3, g3: 0.6, b3: -0.25}
  franke_westerhoff.py:
    periods: 2500
    options: {starts: 2}
    points:
      The paper's estimate:
        {phi: 0.12, chi: 1.5, sigma_f: 0.758, sigma_c: 2.087, alpha_0: -0.327, alpha_n: 1.79,
         alpha_p: 18.43}
      Less herding:
        {phi: 0.4, chi: 2.5, sigma_f: 0.6, sigma_c: 2.5, alpha_0: -0.5, alpha_n: 1.2, alpha_p: 30.0}
  learning.py:
    periods: 200
    options: {starts: 2}
    points:
      Slow learning:
        {gain: 0.05, tau: 0.3, kappa: 0.2, phi_pi: 1.5, phi_y: 0.5, rho: 0.7, sigma_y: 0.5,
         sigma_pi: 0.3, sigma_r: 0.2}
      Fast learning:
        {gain: 0.3, tau: 0.1, kappa: 0.05, phi_pi: 2.0, phi_y: 0.2, rho: 0.4, sigma_y: 0.8,
         sigma_pi: 0.5, sigma_r: 0.4}
  switching.py:
    periods: 200
    points:
      The paper's simulations:
        {tau: 0.371, kappa: 0.213, phi_y: 0.709, phi_pi: 1.914, eta: 0.65, iota: 0.85, mu: 0.5,
         gamma: 1.0, sigma_y: 0.543, sigma_pi: 0.24, sigma_r: 0.151}
      Keen switching:
        {tau: 0.2, kappa: 0.3, phi_y: 0.5, phi_pi: 1.5, eta: 0.4, iota: 0.5, mu: 0.3, gamma: 5.0,
         sigma_y: 0.4, sigma_pi: 0.3, sigma_r: 0.3}
