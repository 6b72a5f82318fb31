mod compare;
mod drift;
mod evaluate;
mod fit;
mod guarantee;
mod path;
mod predict;

pub(crate) use compare::compare;
pub(crate) use drift::drift;
pub(crate) use evaluate::evaluate;
pub(crate) use fit::fit;
pub(crate) use guarantee::guarantee;
pub(crate) use path::path;
pub(crate) use predict::predict;
