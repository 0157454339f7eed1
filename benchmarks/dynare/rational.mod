// The hybrid New Keynesian model under rational expectations.
var output_gap inflation rate;
varexo demand supply policy;
parameters tau kappa phi_y phi_pi chi alpha phi_r nu sigma_y sigma_pi sigma_r;
@#include "values.mod"

model(linear);
output_gap = (output_gap(+1) + chi * output_gap(-1)) / (1 + chi) - tau * (rate - inflation(+1))
    + sigma_y * demand;
inflation = (nu * inflation(+1) + alpha * inflation(-1)) / (1 + alpha * nu) + kappa * output_gap
    + sigma_pi * supply;
rate = phi_r * rate(-1) + (1 - phi_r) * (phi_pi * inflation + phi_y * output_gap) + sigma_r * policy;
end;

@#include "analyses.mod"
