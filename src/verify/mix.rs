//! Checks the JSON of a mix: its counts and price by the solution, its lower bound by the proof, and its status.

use std::collections::BTreeMap;

use super::as_given::{Stop, check_rooms, read_solution, verify_exactly};
use super::failure::{Failure, wrong};
use super::solution::{Verified, VerifyError};
use crate::formats::by_type::Prices;
use crate::formats::catalogue::Catalogue;
use crate::formats::error::{Fault, listed, quoted};
use crate::formats::json::document::{Node, Object};
use crate::formats::json::planning::{self, OfferText, Scaled};
use crate::formats::loaded::Loaded;
use crate::model::decimal::Decimal;
use crate::model::fraction::{self, shown};
use crate::model::objective::Objective;
use crate::model::schedule::Schedule;
use crate::proof::certificate::MixProof;
use crate::proof::check::evaluate;

/// Those that the instance was read with.
pub(super) fn prices(root: &Object) -> Result<Option<Prices>, Fault> {
    let node = root.required("offers", r#"[{"type": "gpu", "price": "3.7", "at_most": null}]"#)?;
    let mut prices = Vec::new();
    for OfferText { name, price, .. } in node.parse::<Vec<OfferText>>()? {
        let Some(price) = price else { continue };
        let refusal =
            |_| node.fault(format!("the price {} is no number of 0 or more", quoted(&price)));
        prices.push((name, Decimal::parse(&price).map_err(refusal)?));
    }
    Ok((!prices.is_empty()).then_some(Prices(prices)))
}

pub(super) fn verify(text: &str, loaded: &Loaded, stop: Stop) -> Result<Verified, Failure> {
    let root = Node::root(text).object()?;
    let no_prices = || Fault::new("it is about a mix; read the instance with its prices");
    let catalogue = loaded.catalogue().ok_or_else(no_prices)?;
    check_rooms(&root, loaded)?;
    if root.optional("offers")? != Some(planning::offers(loaded, catalogue)) {
        return wrong(
            "its offers are not these prices and counts; give the --machines that size had, and any --catalogue",
        );
    }
    let counts = root.get("mix").map(|node| counts(node, loaded)).transpose()?;
    let mut verified = match &counts {
        Some(counts) => verify_solution(&root, loaded, catalogue, counts, stop)?,
        None => Verified::nothing(),
    };
    say_question(&mut verified, loaded, catalogue);
    let price = counts.as_deref().map(|counts| catalogue.price(counts));
    let printed = verified.objective.and_then(|price| fraction::parse(&price.to_string()));
    if root.fraction("price")? != printed {
        return wrong("the price is not that of the mix");
    }

    let proof: Scaled<MixProof> = root.required("proof", "{…}")?.parse()?;
    let (sizes, rooms) = (loaded.sizes(), loaded.rooms());
    let scale = proof.scale.parse(rooms.len())?;
    let least = proof.argument.least_price(&sizes, &rooms, &scale, &catalogue.offers, stop)?;
    let claimed = root.fraction("price_at_least")?.unwrap_or_default();
    let certified = (least < u64::MAX).then(|| catalogue.money(least));
    if let Some(certified) = certified.as_ref().filter(|certified| claimed > **certified) {
        let (bound, certified) = (shown(&claimed), shown(certified));
        return Err(VerifyError::BoundAboveCertificate { bound, certified }.into());
    }
    (verified.lower_bound, verified.certified_bound) =
        (Some(shown(&claimed)), certified.as_ref().map(shown));
    verified.say("at least", format!("{}, proved by its certificate", shown(&claimed)));
    let status: String = root.required("status", "\"optimal\"")?.parse()?;
    let verdict = match (status.as_str(), price) {
        ("optimal", Some(price)) if price == least => ", proved",
        ("impossible", None) if least == u64::MAX => ", proved",
        ("feasible", Some(_)) => ", proved",
        ("unknown", None) => "",
        _ => return wrong(format!("its mix and proof do not show the status {}", quoted(&status))),
    };
    verified.say("status", status + verdict);
    Ok(verified)
}

/// A plan has as many machines of a priced type as it uses.
pub(super) fn verify_plan(loaded: &Loaded, schedule: &Schedule) -> Result<Verified, Failure> {
    let catalogue = loaded.catalogue().expect("it has prices");
    let mut counts = Vec::from_iter(catalogue.offers.iter().map(|offer| offer.least));
    for machine in schedule.assignment() {
        counts[machine.kind] = counts[machine.kind].max(machine.index.saturating_add(1));
    }
    let about = on_offer(loaded, catalogue, &counts)?;
    evaluate(&about.instance, schedule, Objective::Makespan).map_err(VerifyError::Schedule)?;
    fitting(&about, catalogue, &counts, Some(schedule))
}

/// The answer has brought its own deadline and prices, so the reader must see them.
fn say_question(verified: &mut Verified, loaded: &Loaded, catalogue: &Catalogue) {
    let offers = planning::offers(loaded, catalogue).into_iter().zip(planning::rooms(loaded));
    let offer = |(OfferText { name, price, .. }, rooms): (OfferText, Vec<Option<String>>)| {
        let price = price.map_or("is fixed".to_owned(), |price| format!("costs {price}"));
        format!("{} {price} and holds ({})", quoted(&name), listed(rooms.iter().flatten()))
    };
    verified.say("given", Vec::from_iter(offers.map(offer)).join("; "));
}

fn counts(node: Node, loaded: &Loaded) -> Result<Vec<usize>, Failure> {
    let (by_name, types) = (node.parse::<BTreeMap<String, usize>>()?, loaded.instance.types());
    let counts =
        types.iter().map(|kind| by_name.get(&kind.name).copied()).collect::<Option<Vec<_>>>();
    let counts = counts.filter(|counts| counts.len() == by_name.len());
    counts.map_or_else(|| wrong("the mix does not have a count for just each type"), Ok)
}

fn on_offer(loaded: &Loaded, catalogue: &Catalogue, counts: &[usize]) -> Result<Loaded, Failure> {
    for ((offer, &count), kind) in catalogue.offers.iter().zip(counts).zip(loaded.instance.types())
    {
        if count < offer.least || offer.most.is_some_and(|most| count > most) {
            return wrong(format!(
                "{count} machines of type {} are not on offer",
                quoted(&kind.name)
            ));
        }
    }
    loaded.with_mix(counts).or_else(|cause| wrong(format!("on this mix, {cause}")))
}

fn verify_solution(
    root: &Object,
    loaded: &Loaded,
    catalogue: &Catalogue,
    counts: &[usize],
    stop: Stop,
) -> Result<Verified, Failure> {
    let about = on_offer(loaded, catalogue, counts)?;
    let Some(node) = root.get("solution") else { return wrong("the mix has no solution") };
    let solution = read_solution(&node.object()?, &about.instance)?;
    verify_exactly(&about, &solution, stop)?;
    fitting(&about, catalogue, counts, solution.schedule.as_ref())
}

/// The price is the objective.
fn fitting(
    about: &Loaded,
    catalogue: &Catalogue,
    counts: &[usize],
    schedule: Option<&Schedule>,
) -> Result<Verified, Failure> {
    if schedule.is_none_or(|schedule| about.fits(schedule) != Some(true)) {
        return wrong("the mix has no schedule that keeps the limits");
    }
    let (mut verified, types) = (Verified::nothing(), about.instance.types().iter());
    let price = shown(&catalogue.money(catalogue.price(counts)));
    verified.objective = Some(price);
    verified.say("fits", "yes, no load is above its limit, counted with no rounding".to_owned());
    let used = types.zip(counts).filter(|(_, count)| **count > 0);
    verified.say(
        "mix",
        listed(used.map(|(kind, count)| format!("{count} of type {}", quoted(&kind.name)))),
    );
    verified.say("price", price.to_string());
    Ok(verified)
}
