//! From the flags to the library's options.

use anyhow::{Context, Result, bail, ensure};
use riskmodel::{
    CutChoice, Cuts, EvaluationOptions, KernelKind, Lambdas, Lineup, ModelKind, Options,
    ReadOptions, RiskModel, Table,
};
use runkit::Fraction;

use crate::arguments::{Cut, KernelName, ModelName, Outcomes, Source, Training};

fn numbers(fractions: &[Fraction]) -> Vec<f64> {
    fractions.iter().map(|fraction| fraction.0).collect()
}

fn cut_choice(words: &[Cut]) -> Result<CutChoice> {
    if words == [Cut::Auto] {
        return Ok(CutChoice::Auto);
    }
    let fractions = words.iter().map(|word| match word {
        Cut::At(fraction) => Ok(*fraction),
        Cut::Auto => bail!("give either auto or numbers"),
    });
    Ok(Fraction::cuts(&fractions.collect::<Result<Vec<_>>>()?)?.into())
}

impl Source {
    /// Adds these flags to what a model or the training options ask for.
    pub fn read_options(&self, mut options: ReadOptions) -> ReadOptions {
        options.sheet = self.sheet.clone();
        options.missing.extend(self.missing.iter().cloned());
        options.no_header = self.no_header;
        options.skip = self.skip;
        options
    }

    pub fn read(&self, options: ReadOptions) -> Result<Table> {
        Ok(Table::read(&self.data, &self.read_options(options))?)
    }
}

impl Outcomes {
    pub fn options(&self) -> EvaluationOptions {
        let mut options = EvaluationOptions::default();
        options.competing = self.competing.clone();
        options.positive = self.positive.clone();
        options.weights = self.weights.clone();
        options.sampling_weights = self.sampling_weights.clone();
        options.prevalence = self.prevalence.map(f64::from);
        options.subject = self.subject.clone();
        options
    }

    pub fn read(&self, source: &Source, model: &RiskModel) -> Result<Table> {
        source.read(model.read_options_keeping(self.subject.as_deref()))
    }
}

impl Training {
    /// All but the choices of which `compare` takes several.
    pub fn shared_options(&self) -> Result<Options> {
        let mut options = Options::new(&self.label);
        options.positive = self.positive.clone();
        options.missing = self.source.missing.clone();
        options.missing_indicators = self.missing_indicators;
        options.id = self.id.clone();
        options.drop = self.drop.clone();
        options.categorical = self.categorical.clone();
        options.weights = self.weights.clone();
        options.sampling_weights = self.sampling_weights.clone();
        options.prevalence = self.prevalence.map(f64::from);
        options.subject = self.subject.clone();
        options.time = self.time.clone();
        options.horizon = self.horizon;
        options.competing = self.competing.clone();
        options.standardize = !self.no_standardize;
        options.cuts = match self.reject {
            Some(cost) => Cuts::reject(cost.0).context("--reject")?.into(),
            None => cut_choice(&self.cuts).context("--cuts")?,
        };
        options.pairs = self.pairs;
        options.lines = self.lines;
        options.keep = self.keep.clone();
        options.l1_ratio = self.l1_ratio.0;
        options.max_columns = self.max_columns;
        options.monotone = self.monotone.iter().flat_map(|word| word.0.clone()).collect();
        options.gammas = numbers(&self.gamma);
        options.degree = self.degree;
        if !self.lambda.is_empty() {
            options.lambdas = Some(Lambdas::new(numbers(&self.lambda)).context("--lambda")?);
        }
        options.folds = self.folds as usize;
        options.seed = self.seed;
        options.tolerance = self.tolerance;
        options.cache_megabytes = self.cache;
        Ok(options)
    }

    pub fn lineup(&self) -> Lineup {
        let kind = |name: &KernelName| match name {
            KernelName::Linear => KernelKind::Linear,
            KernelName::Rbf => KernelKind::Rbf,
            KernelName::Polynomial => KernelKind::Polynomial,
        };
        let model = |name: &ModelName| match name {
            ModelName::Linear => ModelKind::Linear,
            ModelName::Additive => ModelKind::Additive,
            ModelName::Blend => ModelKind::Blend,
            ModelName::Points => ModelKind::Points,
        };
        let mut lineup = Lineup::default();
        lineup.models = self.model.iter().map(model).collect();
        lineup.losses = self.loss.clone();
        lineup.kernels = self.kernel.iter().map(kind).collect();
        lineup
    }

    /// Checked options for one model.
    pub fn options(&self) -> Result<Options> {
        let Lineup { models, losses, kernels, .. } = self.lineup();
        ensure!(
            models.len() <= 1 && losses.len() <= 1 && kernels.len() <= 1,
            "give one --model, one --loss and one --kernel; `lmc compare` takes several"
        );
        let mut options = self.shared_options()?;
        options.model = models.first().copied().unwrap_or(options.model);
        options.loss = losses.first().copied();
        options.kernel = kernels.first().copied().unwrap_or(options.kernel);
        options.check()?;
        Ok(options)
    }
}
