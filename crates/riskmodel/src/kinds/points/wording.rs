use tables::internal::Codebook;

use super::condition::Condition;
use super::{Line, Points};

impl Points {
    /// When the line applies, such as `60 or more`, with categories as the user wrote them.
    pub fn answer(&self, codebook: &Codebook, line: &Line) -> String {
        let field = &self.schema.fields()[line.column];
        let mut named = codebook.named_values(&field.name);

        named.retain(|one| line.condition.holds(one.0));
        match line.condition {
            Condition::Among(ref places) => {
                let names =
                    codebook.written(&field.name, field.categories.as_deref().unwrap_or_default());
                let name = |&place: &usize| {
                    if names[place].is_empty() { "(missing)" } else { &names[place] }
                };
                Vec::from_iter(places.iter().map(name)).join(" or ")
            }
            Condition::Missing => "(missing)".into(),
            _ if !named.is_empty() => Vec::from_iter(named.iter().map(|one| one.1)).join(" or "),
            Condition::AtLeast(limit) => format!("{limit} or more"),
            Condition::Above(limit) => format!("over {limit}"),
            Condition::AtMost(limit) => format!("{limit} or less"),
            Condition::Below(limit) => format!("under {limit}"),
        }
    }
}
