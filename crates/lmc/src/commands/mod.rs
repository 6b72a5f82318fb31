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
