// Smets and Wouters (2007), "Shocks and Frictions in US Business Cycles", equations (1) to (15), in
// the paper's notation. Variables that end in _flex belong to the economy with flexible prices and
// wages, which gives potential output.
//
// Two shocks are scaled as in the authors' estimation, which differs from the printed equations.
// The risk premium is measured by its effect on consumption, and the investment shock enters the
// capital stock without the factor 1 + beta gamma^(1 - sigma_c).

@#define economies = ["", "_flex"]

@#for e in economies
var y@{e} c@{e} i@{e} q@{e} ks@{e} k@{e} z@{e} rk@{e} w@{e} l@{e};
@#endfor
var real_rate_flex mu_p pi r eps_a eps_b eps_g eps_i eps_r eps_p eps_w;
var dy      (long_name='output growth')
    dc      (long_name='consumption growth')
    dinve   (long_name='investment growth')
    dw      (long_name='real wage growth')
    labobs  (long_name='hours')
    pinfobs (long_name='inflation')
    robs    (long_name='federal funds rate');

varexo eta_a (long_name='productivity')
       eta_b (long_name='risk premium')
       eta_g (long_name='spending')
       eta_i (long_name='investment')
       eta_r (long_name='monetary policy')
       eta_p (long_name='price mark-up')
       eta_w (long_name='wage mark-up');

parameters varphi  $\varphi$        (long_name='cost of adjusting investment')
           sigma_c $\sigma_c$       (long_name='risk aversion')
           h       $h$              (long_name='habit')
           xi_w    $\xi_w$          (long_name='wage stickiness')
           sigma_l $\sigma_l$       (long_name='inverse elasticity of labour supply')
           xi_p    $\xi_p$          (long_name='price stickiness')
           iota_w  $\iota_w$        (long_name='wage indexation')
           iota_p  $\iota_p$        (long_name='price indexation')
           psi     $\psi$           (long_name='cost of capital utilisation')
           Phi     $\Phi$           (long_name='one plus the share of fixed costs')
           r_pi    $r_\pi$          (long_name='policy response to inflation')
           rho     $\rho$           (long_name='interest-rate smoothing')
           r_y     $r_y$            (long_name='policy response to the output gap')
           r_dy    $r_{\Delta y}$   (long_name='policy response to its change')
           pi_bar  $\bar\pi$        (long_name='mean inflation')
           impatience $100(\beta^{-1}-1)$ (long_name='rate of time preference')
           l_bar   $\bar l$         (long_name='mean hours')
           gamma_bar $\bar\gamma$   (long_name='trend growth')
           alpha   $\alpha$         (long_name='capital share')
           rho_a $\rho_a$ rho_b $\rho_b$ rho_g $\rho_g$ rho_i $\rho_i$ rho_r $\rho_r$
           rho_p $\rho_p$ rho_w $\rho_w$ ma_p $\mu_p$ ma_w $\mu_w$ rho_ga $\rho_{ga}$
           delta g_y phi_w kimball_p kimball_w;

delta = 0.025; g_y = 0.18; phi_w = 1.5; kimball_p = 10; kimball_w = 10;

model(linear);
# gamma = 1 + gamma_bar/100;
# beta = 1/(1 + impatience/100);
# growth_discount = beta*gamma^(1 - sigma_c);
# habit = h/gamma;

// Ratios in the steady state.
# rk_star = gamma^sigma_c/beta - (1 - delta);
# w_star = (1 - alpha)*((alpha/rk_star)^alpha/Phi)^(1/(1 - alpha));
# l_k = (1 - alpha)*rk_star/(alpha*w_star);
# k_y = Phi/l_k^(1 - alpha);
# i_y = (gamma - 1 + delta)*k_y;
# c_y = 1 - g_y - i_y;
# z_y = rk_star*k_y;
# wl_c = w_star*l_k*k_y/(phi_w*c_y);
# r_bar = 100*((1 + pi_bar/100)*gamma^sigma_c/beta - 1);

// The coefficients, named as in the paper.
# c1 = habit/(1 + habit);
# c2 = (sigma_c - 1)*wl_c/(sigma_c*(1 + habit));
# c3 = (1 - habit)/((1 + habit)*sigma_c);
# i1 = 1/(1 + growth_discount);
# i2 = i1/(gamma^2*varphi);
# q1 = (1 - delta)/(rk_star + 1 - delta);
# z1 = (1 - psi)/psi;
# k1 = (1 - delta)/gamma;
# k2 = (1 - k1)*gamma^2*varphi;
# pi1 = iota_p/(1 + growth_discount*iota_p);
# pi2 = growth_discount/(1 + growth_discount*iota_p);
# calvo_p = (1 - growth_discount*xi_p)*(1 - xi_p)/xi_p;
# pi3 = calvo_p/((1 + growth_discount*iota_p)*((Phi - 1)*kimball_p + 1));
# w1 = 1/(1 + growth_discount);
# w2 = w1*(1 + growth_discount*iota_w);
# w3 = w1*iota_w;
# w4 = w1*(1 - growth_discount*xi_w)*(1 - xi_w)/(xi_w*((phi_w - 1)*kimball_w + 1));

# real_rate = r - pi(+1);
# gap = y - y_flex;
# last_gap = y(-1) - y_flex(-1);

@#for e in economies
# mu_w@{e} = w@{e} - sigma_l*l@{e} - (c@{e} - habit*c@{e}(-1))/(1 - habit);
# mpl@{e} = alpha*(ks@{e} - l@{e}) + eps_a;
[name='resources@{e}']
y@{e} = c_y*c@{e} + i_y*i@{e} + z_y*z@{e} + eps_g;
[name='consumption@{e}']
c@{e} = c1*c@{e}(-1) + (1 - c1)*c@{e}(+1) + c2*(l@{e} - l@{e}(+1)) - c3*real_rate@{e} + eps_b;
[name='investment@{e}']
i@{e} = i1*i@{e}(-1) + (1 - i1)*i@{e}(+1) + i2*q@{e} + eps_i;
[name='value of capital@{e}']
q@{e} = q1*q@{e}(+1) + (1 - q1)*rk@{e}(+1) - real_rate@{e} + eps_b/c3;
[name='production@{e}']
y@{e} = Phi*(alpha*ks@{e} + (1 - alpha)*l@{e} + eps_a);
[name='capital services@{e}']
ks@{e} = k@{e}(-1) + z@{e};
[name='utilisation@{e}']
z@{e} = z1*rk@{e};
[name='capital@{e}']
k@{e} = k1*k@{e}(-1) + (1 - k1)*i@{e} + k2*eps_i;
[name='rental rate@{e}']
rk@{e} = w@{e} - (ks@{e} - l@{e});
@#endfor

[name='flexible prices']
w_flex = mpl_flex;
[name='flexible wages']
mu_w_flex = 0;

[name='price mark-up']
mu_p = mpl - w;
[name='Phillips curve']
pi = pi1*pi(-1) + pi2*pi(+1) - pi3*mu_p + eps_p;
[name='wages']
w = w1*w(-1) + (1 - w1)*(w(+1) + pi(+1)) - w2*pi + w3*pi(-1) - w4*mu_w + eps_w;
[name='policy rule']
r = rho*r(-1) + (1 - rho)*(r_pi*pi + r_y*gap) + r_dy*(gap - last_gap) + eps_r;

@#for s in ["a", "b", "i", "r"]
eps_@{s} = rho_@{s}*eps_@{s}(-1) + eta_@{s};
@#endfor
eps_g = rho_g*eps_g(-1) + eta_g + rho_ga*eta_a;
@#for s in ["p", "w"]
eps_@{s} = rho_@{s}*eps_@{s}(-1) + eta_@{s} - ma_@{s}*eta_@{s}(-1);
@#endfor

dy = gamma_bar + y - y(-1);
dc = gamma_bar + c - c(-1);
dinve = gamma_bar + i - i(-1);
dw = gamma_bar + w - w(-1);
labobs = l_bar + l;
pinfobs = pi_bar + pi;
robs = r_bar + r;
end;

steady_state_model;
dy = gamma_bar; dc = gamma_bar; dinve = gamma_bar; dw = gamma_bar;
labobs = l_bar;
pinfobs = pi_bar;
robs = (100 + pi_bar)*(1 + impatience/100)*(1 + gamma_bar/100)^sigma_c - 100;
end;

// The paper's priors (Tables 1A and 1B), each after its value at the authors' posterior mode.
estimated_params;
varphi,        5.48819701, normal_pdf,    4, 1.5;
sigma_c,       1.39519290, normal_pdf,    1.5, 0.375;
h,             0.71240064, beta_pdf,      0.7, 0.1;
xi_w,          0.73754132, beta_pdf,      0.5, 0.1;
sigma_l,       1.91988384, normal_pdf,    2, 0.75;
xi_p,          0.65626626, beta_pdf,      0.5, 0.1;
iota_w,        0.59199831, beta_pdf,      0.5, 0.15;
iota_p,        0.22835402, beta_pdf,      0.5, 0.15;
psi,           0.54721313, beta_pdf,      0.5, 0.15;
Phi,           1.61497959, normal_pdf,    1.25, 0.125;
r_pi,          2.02946740, normal_pdf,    1.5, 0.25;
rho,           0.81532487, beta_pdf,      0.75, 0.1;
r_y,           0.08468691, normal_pdf,    0.125, 0.05;
r_dy,          0.22292571, normal_pdf,    0.125, 0.05;
pi_bar,        0.81798222, gamma_pdf,     0.625, 0.1;
impatience,    0.16065411, gamma_pdf,     0.25, 0.1;
l_bar,        -0.10306517, normal_pdf,    0, 2;
gamma_bar,     0.43202637, normal_pdf,    0.4, 0.1;
alpha,         0.19280046, normal_pdf,    0.3, 0.05;
rho_a,         0.95877410, beta_pdf,      0.5, 0.2;
rho_b,         0.18243935, beta_pdf,      0.5, 0.2;
rho_g,         0.97616142, beta_pdf,      0.5, 0.2;
rho_i,         0.70956932, beta_pdf,      0.5, 0.2;
rho_r,         0.12713148, beta_pdf,      0.5, 0.2;
rho_p,         0.90380734, beta_pdf,      0.5, 0.2;
rho_w,         0.97185377, beta_pdf,      0.5, 0.2;
ma_p,          0.74487185, beta_pdf,      0.5, 0.2;
ma_w,          0.88814593, beta_pdf,      0.5, 0.2;
rho_ga,        0.52612122, normal_pdf,    0.5, 0.25;
stderr eta_a,  0.45178828, inv_gamma_pdf, 0.1, 2;
stderr eta_b,  0.24246070, inv_gamma_pdf, 0.1, 2;
stderr eta_g,  0.52001032, inv_gamma_pdf, 0.1, 2;
stderr eta_i,  0.45010691, inv_gamma_pdf, 0.1, 2;
stderr eta_r,  0.23983933, inv_gamma_pdf, 0.1, 2;
stderr eta_p,  0.14112385, inv_gamma_pdf, 0.1, 2;
stderr eta_w,  0.24439160, inv_gamma_pdf, 0.1, 2;
end;

varobs dy dc dinve labobs pinfobs dw robs;

// For data that start in 1965Q1.
estimation(presample=4, lik_init=2);
