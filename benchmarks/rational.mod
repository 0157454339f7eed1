// The hybrid New Keynesian model of boundedlab's `rational`, for the race in linear_fit.py.
var y pie r;
varexo e_y e_pi e_r;
parameters chi alpha tau kappa phi_y phi_pi phi_r nu;
nu = 0.99;

model(linear);
y = (y(+1) + chi * y(-1)) / (1 + chi) - tau * (r - pie(+1)) + e_y;
pie = (nu * pie(+1) + alpha * pie(-1)) / (1 + alpha * nu) + kappa * y + e_pi;
r = phi_r * r(-1) + (1 - phi_r) * (phi_pi * pie + phi_y * y) + e_r;
end;

steady_state_model;
y = 0; pie = 0; r = 0;
end;

estimated_params;
@#include "estimated.inc"
end;

varobs y pie r;

// Every state is observed, so after one period the filter gives the conditional likelihood.
@#define common = "datafile = sample, presample = 1, mh_replic = 0, cova_compute = 0, nograph"

// The first call loads Dynare's functions. The second does all but search, and is subtracted.
estimation(@{common}, mode_compute = 0);
began = cputime;
estimation(@{common}, mode_compute = 0);
idle = cputime - began;
began = cputime;
estimation(@{common}, @{search});
fprintf('Search seconds: %f\n', cputime - began - idle);
