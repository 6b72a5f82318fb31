use anyhow::{Result, anyhow};
use faer::Mat;
use ndarray::{Array1, Array2, ArrayView2, Axis};

/// The first two principal components.
pub(crate) struct Components {
    centre: Array1<f64>,
    /// Features by components. The second is all zeros if there is only one feature.
    loadings: Array2<f64>,
    /// Each one's share of the variance.
    pub explained: [f64; 2],
}

impl Components {
    /// A component's sign is free, so each is turned to put the positive cases higher.
    pub fn fit(features: ArrayView2<'_, f64>, labels: &[bool]) -> Result<Self> {
        let centre = features.sum_axis(Axis(0)) / features.nrows() as f64;
        let centred = &features - &centre;
        let matrix = Mat::from_fn(centred.nrows(), centred.ncols(), |i, j| centred[[i, j]]);
        let svd = matrix
            .thin_svd()
            .map_err(|error| anyhow!("the principal components failed: {error:?}"))?;
        let variances = Vec::from_iter(svd.S().column_vector().iter().map(|value| value * value));
        let (mut loadings, mut explained) = (Array2::zeros((centre.len(), 2)), [0.0; 2]);
        for k in 0..variances.len().min(2) {
            let positives: f64 = svd
                .U()
                .col(k)
                .iter()
                .zip(labels)
                .map(|(value, &label)| value * f64::from(label))
                .sum();
            loadings.column_mut(k).assign(&Array1::from_iter(
                svd.V().col(k).iter().map(|value| value * positives.signum()),
            ));
            explained[k] = variances[k] / variances.iter().sum::<f64>();
        }
        Ok(Self { centre, loadings, explained })
    }

    pub fn project(&self, features: ArrayView2<'_, f64>) -> Array2<f64> {
        (&features - &self.centre).dot(&self.loadings)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn finds_the_axes_of_a_tilted_cross() {
        // Arms of length 10 along (3, 4) / 5 and of length 5 along (−4, 3) / 5, about (1, 1).
        let points = array![[7.0, 9.0], [-5.0, -7.0], [-3.0, 4.0], [5.0, -2.0]];
        let components = Components::fit(points.view(), &[true, false, true, false]).unwrap();
        let errors = components.project(points.view())
            - array![[10.0, 0.0], [-10.0, 0.0], [0.0, 5.0], [0.0, -5.0]];
        assert!(errors.iter().all(|error| error.abs() < 1e-12));
        assert!((components.explained[0] - 0.8).abs() < 1e-12);
    }
}
