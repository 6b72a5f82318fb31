mod compare;
mod evaluate;
mod fit;
mod path;
mod predict;

pub(crate) use compare::compare;
pub(crate) use evaluate::evaluate;
pub(crate) use fit::fit;
pub(crate) use path::path;
pub(crate) use predict::predict;

use lmcore::{Fit, Status};

fn warn_if_uncertified(fit: &Fit) {
    if fit.status != Status::Converged {
        runkit::warn(format!(
            "the fit at λ = {} is not certified: it stopped ({}) at a gap of {:.1e}; try standardised features or a looser --tolerance",
            readout::lambda_label(fit.lambda),
            fit.status,
            fit.gap
        ));
    }
}
