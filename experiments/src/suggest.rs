//! Messages for names that do not exist.

/// Says that `name` is no known `what`, with the closest of `known` and then all of them.
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let hint = closest(name, &known).map(|near| format!("did you mean {near:?}? "));
    format!(
        "unknown {what} {name:?}; {}Choose from: {}",
        hint.unwrap_or_default(),
        known.join(", ")
    )
}

/// The known name that `name` is most likely a slip for.
pub fn closest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let name = name.to_lowercase();
    let distances = known.iter().map(|&near| (strsim::damerau_levenshtein(&name, near), near));
    let (distance, near) = distances.min_by_key(|&(distance, _)| distance)?;
    (distance <= near.len().div_ceil(4)).then_some(near)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn only_slips_get_a_suggestion() {
        let known = ["ptas", "lpt", "lpt-fastest"];
        assert_eq!(closest("PTSA", &known), Some("ptas"));
        assert_eq!(closest("lpt_fastes", &known), Some("lpt-fastest"));
        assert_eq!(closest("gurobi", &known), None);
    }
}
