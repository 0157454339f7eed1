// An and Schorfheide (2007), "Bayesian Analysis of DSGE Models", in its log-linear form with the
// output-gap rule. The variables are in percent.

var y        $\hat y$   (long_name='detrended output')
    infl     $\hat\pi$  (long_name='inflation')
    r        $\hat R$   (long_name='interest rate')
    g        $\hat g$   (long_name='government spending')
    z        $\hat z$   (long_name='growth of technology')
    dy_obs              (long_name='output growth, percent a quarter')
    infl_obs            (long_name='inflation, percent a year')
    r_obs               (long_name='interest rate, percent a year');
varexo e_r (long_name='monetary policy')
       e_g (long_name='government spending')
       e_z (long_name='technology');
parameters tau   $\tau$         (long_name='risk aversion')
           kappa $\kappa$       (long_name='slope of the Phillips curve')
           psi1  $\psi_1$       (long_name='policy response to inflation')
           psi2  $\psi_2$       (long_name='policy response to the output gap')
           rho_r $\rho_R$       (long_name='interest-rate smoothing')
           rho_g $\rho_g$       (long_name='persistence of spending')
           rho_z $\rho_z$       (long_name='persistence of technology growth')
           r_a   $r^{(A)}$      (long_name='annual rate of time preference')
           pi_a  $\pi^{(A)}$    (long_name='annual inflation target')
           gam_q $\gamma^{(Q)}$ (long_name='quarterly trend growth');

// Near the posterior for the United States, 1983 to 2002.
tau = 2.5; kappa = 0.6;
psi1 = 1.8; psi2 = 0.6; rho_r = 0.78;
rho_g = 0.97; rho_z = 0.9;
r_a = 0.4; pi_a = 3.3; gam_q = 0.55;

model(linear);
# beta = 400/(400 + r_a);
[name='Euler equation']
y = y(+1) + g - g(+1) - 1/tau*(r - infl(+1) - z(+1));
[name='Phillips curve']
infl = kappa*(y - g) + beta*infl(+1);
[name='policy rule']
r = rho_r*r(-1) + (1 - rho_r)*psi1*infl + (1 - rho_r)*psi2*(y - g) + e_r;
[name='spending']
g = e_g + rho_g*g(-1);
[name='technology']
z = e_z + rho_z*z(-1);

dy_obs = gam_q + (y - y(-1) + z);
infl_obs = 4*infl + pi_a;
r_obs = 4*r + pi_a + r_a + 4*gam_q;
end;

steady_state_model;
dy_obs = gam_q;
infl_obs = pi_a;
r_obs = infl_obs + r_a + 4*dy_obs;
end;

shocks;
var e_r = 0.22^2;
var e_g = 0.7^2;
var e_z = 0.2^2;
end;

// The inverse gammas have 4 degrees of freedom, and scales of 0.4, 1 and 0.5.
estimated_params;
tau,   gamma_pdf,  2.00, 0.50;
kappa, gamma_pdf,  0.20, 0.10;
psi1,  gamma_pdf,  1.50, 0.25;
psi2,  gamma_pdf,  0.50, 0.25;
rho_r, beta_pdf,   0.50, 0.20;
rho_g, beta_pdf,   0.80, 0.10;
rho_z, beta_pdf,   0.66, 0.15;
r_a,   gamma_pdf,  0.50, 0.50;
pi_a,  gamma_pdf,  7.00, 2.00;
gam_q, normal_pdf, 0.40, 0.20;
stderr e_r, inv_gamma_pdf, 0.5013, 0.2621;
stderr e_g, inv_gamma_pdf, 1.2533, 0.6551;
stderr e_z, inv_gamma_pdf, 0.6267, 0.3276;
end;

varobs dy_obs infl_obs r_obs;
