//! Which method runs for which problem, as `docs/method.md` lists them.

use lmcore::internal::Columns;
use lmcore::{Kernel, Loss, Method, Solver};

use crate::data::*;

#[test]
fn each_problem_gets_its_method() {
    let (tall, wide) = (noisy_sample(60, 4, 0), noisy_sample(30, 200, 0));
    for (loss, [ridge, lasso, kernel]) in [
        (Loss::Piecewise, [Method::AugmentedLagrangian, Method::AugmentedLagrangian, Method::Smo]),
        (Loss::Logistic, [Method::Newton, Method::ProximalNewton, Method::KernelNewtonCg]),
    ] {
        let plain = trainer(loss, QUARTILES);
        let with_l1 = plain.clone().with_l1_ratio(0.5).unwrap();
        let with_kernel = plain.clone().with_kernel(Kernel::Rbf { gamma: 0.1 }).unwrap();
        for (trainer, sample, expected) in [
            (&plain, &tall, (ridge, Columns::All)),
            (&plain, &wide, (ridge, Columns::Rotated)),
            (&with_l1, &tall, (lasso, Columns::All)),
            (&with_l1, &wide, (lasso, Columns::Screened)),
            (&with_kernel, &wide, (kernel, Columns::All)),
        ] {
            let fit = trainer.fit(sample, 0.1).unwrap();
            assert_eq!((fit.method(), fit.plan.columns), expected);
        }
    }
    let papers = trainer(Loss::Piecewise, QUARTILES).with_solver(Solver::Subgradient).unwrap();
    assert_eq!(papers.fit(&tall, 0.1).unwrap().method(), Method::ProjectedSubgradient);
}
