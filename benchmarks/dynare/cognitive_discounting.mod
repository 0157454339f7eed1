// Gabaix's model, as Andrade, Cordeiro and Lambais (2022) estimate it.
var output_gap inflation rate eta_d eta_m;
varexo demand supply policy;
parameters m_bar gamma phi_pi phi_x rho_i rho_d rho_m sigma_d sigma_s sigma_m beta theta phi;
@#include "values.mod"

model(linear);
# sigma = beta / gamma;
# m_f = m_bar * (theta + (1 - beta * theta) * (1 - theta) / (1 - beta * theta * m_bar));
# kappa = (1 / theta - 1) * (1 - beta * theta) * (gamma + phi);
output_gap = m_bar * output_gap(+1) - sigma * (rate - inflation(+1)) + eta_d;
inflation = beta * m_f * inflation(+1) + kappa * output_gap + sigma_s * supply;
rate = rho_i * rate(-1) + (1 - rho_i) * (phi_pi * inflation + phi_x * output_gap) + eta_m;
eta_d = rho_d * eta_d(-1) + sigma_d * demand;
eta_m = rho_m * eta_m(-1) + sigma_m * policy;
end;

@#include "analyses.mod"
