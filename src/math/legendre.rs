//! Solutions of Legendre's equation of any real degree λ, as functions of the polar angle ψ:
//!
//! ```text
//! (sin ψ · φ′)′ + λ(λ + 1) sin ψ · φ = 0.
//! ```
//!
//! With t = sin²(ψ/2) it reads t(1 − t) φₜₜ + (1 − 2t) φₜ + λ(λ + 1) φ = 0, and is solved by
//! Taylor series in t. Each step goes at most half of the way to t = 0 or t = 1.

/// No series is summed beyond this many terms.
const MOST_TERMS: u32 = 300;
/// A solution is followed no nearer than this to t = 1, where it may have a logarithm.
const NEAREST: f64 = 1e-14;

/// A solution at one angle.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Legendre {
    pub(crate) value: f64,
    /// This is sin ψ · φ′.
    pub(crate) flux: f64,
}

fn height(psi: f64) -> f64 {
    (0.5 * psi).sin().powi(2).min(1.0 - NEAREST)
}

impl Legendre {
    /// Returns `P_λ(cos ψ)`, which is the solution that is one on the axis ψ = 0.
    pub(crate) fn regular(degree: f64, psi: f64) -> Self {
        let end = height(psi);
        let t = end.min(0.5);
        let mut term = 1.0;
        let mut value = 1.0;
        let mut t_times_slope = 0.0;
        for n in (1..MOST_TERMS).map(f64::from) {
            term *= (n - 1.0 - degree) * (n + degree) * t / (n * n);
            value += term;
            t_times_slope += n * term;
            if (n * term).abs() <= 0.1 * f64::EPSILON * t {
                break;
            }
        }
        let flux = 2.0 * (1.0 - t) * t_times_slope;
        Self { value, flux }.continued(degree, t, end)
    }

    /// Follows a solution from one angle to another. Neither may be on the axis.
    pub(crate) fn carried(self, degree: f64, from: f64, to: f64) -> Self {
        self.continued(degree, height(from).max(NEAREST), height(to).max(NEAREST))
    }

    /// Returns φ with its first two derivatives, at the angle that this solution is for.
    pub(crate) fn profile(self, degree: f64, psi: f64) -> [f64; 3] {
        let eigenvalue = degree * (degree + 1.0);
        let (sin, cos) = psi.sin_cos();
        if sin.abs() < 1e-7 {
            let curvature = -0.5 * eigenvalue * self.value;
            return [self.value, curvature * sin * cos, curvature];
        }
        let slope = self.flux / sin;
        [
            self.value,
            slope,
            -eigenvalue * self.value - slope * cos / sin,
        ]
    }

    fn continued(mut self, degree: f64, mut t: f64, end: f64) -> Self {
        while (end - t).abs() > 0.0 {
            let room = 0.5 * t.min(1.0 - t);
            let next = end.clamp(t - room, t + room);
            self = self.stepped(degree, t, next - t);
            t = next;
        }
        self
    }

    /// Sums the Taylor series about `t`.
    fn stepped(self, degree: f64, t: f64, step: f64) -> Self {
        let weight = t * (1.0 - t);
        let mut before = self.value;
        let mut term = self.flux / (2.0 * weight) * step;
        let mut value = before + term;
        let mut step_times_slope = term;
        for n in (0..MOST_TERMS).map(f64::from) {
            let of_last = (n + 1.0).powi(2) * (1.0 - 2.0 * t) * step * term;
            let of_before = (degree - n) * (degree + n + 1.0) * step * step * before;
            before = term;
            term = -(of_last + of_before) * (weight * (n + 1.0) * (n + 2.0)).recip();
            value += term;
            step_times_slope += (n + 2.0) * term;
            if (n + 2.0) * (term.abs() + before.abs()) <= f64::EPSILON * step_times_slope.abs() {
                break;
            }
        }
        let end = t + step;
        Self {
            value,
            flux: 2.0 * end * (1.0 - end) * step_times_slope / step,
        }
    }
}

#[cfg(test)]
#[test]
fn whole_degrees_give_the_polynomials_and_the_functions_of_the_second_kind() {
    for psi in [0.0, 0.4, 1.5, 2.2, 3.1] {
        let (sin, x) = f64::sin_cos(psi);
        let [value, slope, _] = Legendre::regular(2.0, psi).profile(2.0, psi);
        assert!((value - 1.5 * x * x + 0.5).abs() < 1e-12, "{psi}");
        assert!((slope + 3.0 * x * sin).abs() < 1e-11, "{psi}");
    }
    // Q₁(x) = x atanh(x) − 1 is −1 on the equator, and has no slope there.
    let start = Legendre {
        value: -1.0,
        flux: 0.0,
    };
    for psi in [0.01, 1.0, 3.0] {
        let x = f64::cos(psi);
        let found = start.carried(1.0, std::f64::consts::FRAC_PI_2, psi).value;
        assert!((found - x * x.atanh() + 1.0).abs() < 1e-11, "{psi}");
    }
}
