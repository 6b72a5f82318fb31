use std::fmt;

use anyhow::{Context, Result, anyhow};
use lmcore::{Cuts, Kernel, Loss, Solver, Surrogate, Trainer};
use runkit::check_range;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde::{Deserialize, Serialize};

use super::plan::check_name;

const SUBGRADIENT: &str = "subgradient";

/// A method as written: the name of a loss or `subgradient`, or a table with more to say.
#[derive(Debug, Serialize)]
#[serde(untagged)]
pub(super) enum MethodConfig {
    Named(String),
    Detailed(Details),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Details {
    name: String,
    loss: String,
    #[serde(default)]
    kernel: Kernel,
    /// Evenly spaced cuts, in place of the setting's.
    cut_count: Option<usize>,
}

// Written out, since an untagged enum would hide which key of a table is wrong.
impl<'de> Deserialize<'de> for MethodConfig {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameOrTable;
        impl<'de> Visitor<'de> for NameOrTable {
            type Value = MethodConfig;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a method's name, or a table with `name` and `loss`")
            }

            fn visit_str<E>(self, name: &str) -> Result<MethodConfig, E> {
                Ok(MethodConfig::Named(name.into()))
            }

            fn visit_map<M: MapAccess<'de>>(self, map: M) -> Result<MethodConfig, M::Error> {
                Details::deserialize(MapAccessDeserializer::new(map)).map(MethodConfig::Detailed)
            }
        }
        deserializer.deserialize_any(NameOrTable)
    }
}

/// A checked method.
#[derive(Debug)]
pub(crate) struct Method {
    pub name: String,
    loss: Loss,
    kernel: Kernel,
    cut_count: Option<usize>,
    /// Set for the sub-gradient method alone.
    pub subgradient_steps: Option<usize>,
}

impl MethodConfig {
    pub fn checked(&self, key: &str, subgradient_steps: usize) -> Result<Method> {
        let Details { name, loss, kernel, cut_count } = match self {
            Self::Named(name) => Details {
                name: name.clone(),
                loss: name.clone(),
                kernel: Kernel::Linear,
                cut_count: None,
            },
            Self::Detailed(details) => details.clone(),
        };
        check_name(&format!("{key}.name"), &name)?;
        check_range(&format!("{key}.cut_count"), cut_count.unwrap_or(1), 1..=1_000)?;
        let subgradient_steps = (loss == SUBGRADIENT).then_some(subgradient_steps);
        let loss = match subgradient_steps {
            Some(_) => Loss::Piecewise,
            None => loss.parse().map_err(|error| anyhow!("key `{key}`: {error}, {SUBGRADIENT}"))?,
        };
        let method = Method { name, loss, kernel, cut_count, subgradient_steps };
        method.trainer(&Cuts::evenly_spaced(1)?).with_context(|| format!("key `{key}`"))?;
        Ok(method)
    }
}

impl Method {
    pub fn trainer(&self, setting_cuts: &Cuts) -> lmcore::Result<Trainer> {
        let cuts = self.cut_count.map_or_else(|| Ok(setting_cuts.clone()), Cuts::evenly_spaced)?;
        let trainer = Trainer::new(Surrogate::new(self.loss, cuts)).with_kernel(self.kernel)?;
        match self.subgradient_steps {
            Some(steps) => trainer.with_solver(Solver::Subgradient)?.with_max_iterations(steps),
            None => Ok(trainer),
        }
    }
}
