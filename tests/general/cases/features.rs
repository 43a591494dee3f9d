//! What a case has, so that a test can show that its cases leave nothing out.

use super::plain::*;
use epismc::model::{DwellFamily, Family, KernelShape};

/// A name, and whether a case has it.
type Feature = (&'static str, fn(&Case) -> bool);

pub const FEATURES: &[Feature] = &[
    ("competing exits", |case| any_move(case, |own| has_rival(case, own))),
    ("two moves between the same states", |case| {
        any_move(case, |own| {
            case.moves.iter().filter(|other| (&other.from, &other.to) == (&own.from, &own.to)).count() > 1
        })
    }),
    ("several states left", |case| any_move(case, |own| own.from.len() > 1)),
    ("a split", |case| any_move(case, |own| own.to.len() > 1)),
    ("a split that changes", |case| any_move(case, |own| own.split.changes().next().is_some())),
    ("a split after a dwell law", |case| {
        any_move(case, |own| own.to.len() > 1 && !matches!(own.wait, Wait::Stages(_)))
    }),
    ("stages of an infection", |case| any_move(case, |own| is_staged(own) && own.sources.is_some())),
    ("stages beside another exit", |case| any_move(case, |own| is_staged(own) && has_rival(case, own))),
    ("a fixed dwell law", |case| any_move(case, |own| matches!(&own.wait, Wait::Steps(steps) if steps.len() > 1))),
    ("a gamma stay", |case| any_move(case, |own| matches!(own.wait, Wait::Law(DwellFamily::Gamma, _)))),
    ("a log-normal stay", |case| any_move(case, |own| matches!(own.wait, Wait::Law(DwellFamily::LogNormal, _)))),
    ("a Weibull stay", |case| any_move(case, |own| matches!(own.wait, Wait::Law(DwellFamily::Weibull, _)))),
    ("a dwell law by agent", |case| any_move(case, |own| matches!(own.wait, Wait::Law(..)) && differs(&own.rate))),
    ("waning", |case| case.can_return_to("S")),
    ("several infectious states", |case| is_drawn(case) && case.infectious.len() > 1),
    ("infectiousness by agent", |case| is_drawn(case) && case.infectious.iter().any(|own| differs(&own.1))),
    ("strains", |case| case.infectious.len() > 1 && any_move(case, |own| own.sources.as_deref() > Some(""))),
    ("an infectious state that can be infected", |case| {
        any_move(case, |own| own.sources.is_some() && case.infectious.iter().any(|other| own.from.contains(other.0)))
    }),
    ("everyone", |case| any_meeting(case, |own| matches!(own, Meeting::Everyone))),
    ("directed edges", |case| any_meeting(case, |own| matches!(own, Meeting::Edges { is_directed: true, .. }))),
    ("weighted edges", |case| any_meeting(case, |own| matches!(own, Meeting::Edges { weights: Some(_), .. }))),
    ("groups", |case| any_meeting(case, |own| matches!(own, Meeting::Groups(_)))),
    ("a power kernel", |case| has_kernel(case, KernelShape::Power)),
    ("an exponential kernel", |case| has_kernel(case, KernelShape::Exponential)),
    ("a Cauchy kernel", |case| has_kernel(case, KernelShape::Cauchy)),
    ("a shared place", |case| {
        any_meeting(case, |own| matches!(own, Meeting::Places { places, .. } if places[1..].contains(&places[0])))
    }),
    ("a mixing matrix with an empty group", |case| {
        any_meeting(case, |own| matches!(own, Meeting::Mixing { groups, .. } if !groups.contains(&Some(0))))
    }),
    ("several layers", |case| is_drawn(case) && case.settings.len() > 1),
    ("periods", |case| is_drawn(case) && case.settings.iter().any(|own| own.periods.len() > 1)),
    ("a change for everyone", |case| any_move(case, |own| own.rate.changes().any(|change| change.1.is_none()))),
    ("a change by agent", |case| any_move(case, |own| own.rate.changes().any(|change| change.1.is_some()))),
    ("a step size", |case| is_drawn(case) && case.step != 1.0),
    ("known and estimated initial states", |case| {
        let known = case.initial.iter().filter(|own| matches!(own.1, Number::Known(_))).count();
        is_drawn(case) && (1..case.initial.len()).contains(&known)
    }),
    ("counts of states by stratum", |case| case.counts().any(|own| own.sign.from.is_none() && own.strata > 1)),
    ("counts of entries by stratum", |case| case.counts().any(|own| own.sign.from.is_some() && own.strata > 1)),
    ("counts of entries from a state", |case| case.counts().any(|own| own.sign.from.as_deref() > Some(""))),
    ("an agent in no stratum", |case| case.counts().any(|own| own.stratum_of.contains(&None))),
    ("Poisson counts", |case| case.counts().any(|own| own.family == Family::Poisson)),
    ("negative binomial counts", |case| case.counts().any(|own| own.family == Family::NegativeBinomial)),
    ("full reporting", |case| {
        case.counts().any(|own| (own.family, &own.reporting) == (Family::Binomial, &Number::all(1.0)))
    }),
    ("an unknown count of entries", |case| {
        case.counts().any(|own| own.sign.from.is_some() && own.rows.iter().any(|row| row.2.is_none()))
    }),
    ("reporting by stratum", |case| case.counts().any(|own| own.strata > 1 && differs(&own.reporting))),
    ("reporting by time", |case| case.counts().any(|own| own.reporting.changes().next().is_some())),
    ("overlapping counts", |case| {
        case.states().iter().any(|&state| case.counts().filter(|own| own.sign.states.contains(state)).count() > 1)
    }),
    ("tests", |case| case.tests().next().is_some()),
    ("missed records", |case| case.records().any(|own| own.detection < 1.0)),
    ("exact records", |case| case.records().any(|own| own.rows.iter().any(|row| row.1 == row.2))),
    ("interval records", |case| case.records().any(|own| own.rows.iter().any(|row| row.1 < row.2))),
    ("records of a recurring event", |case| case.records().any(|own| case.can_return_to(&own.sign.states))),
    ("a line list that ends early", |case| {
        case.records().any(|own| own.until.is_some_and(|last| last + 1 < case.times))
    }),
    ("a rule", |case| case.form == Form::Rule),
    ("a rule that lists its moves", |case| case.form == Form::RuleWithMoves),
];

pub fn features(case: &Case) -> Vec<&'static str> {
    FEATURES.iter().filter(|(_, holds)| holds(case)).map(|feature| feature.0).collect()
}

/// The library sees nothing of a rule's moves and contacts, so they count only in a diagram.
fn is_drawn(case: &Case) -> bool {
    case.form == Form::Diagram
}

fn any_move(case: &Case, holds: impl Fn(&Move) -> bool) -> bool {
    is_drawn(case) && case.moves.iter().any(holds)
}

fn any_meeting(case: &Case, holds: impl Fn(&Meeting) -> bool) -> bool {
    is_drawn(case) && case.settings.iter().any(|setting| holds(&setting.periods[0].1))
}

fn has_kernel(case: &Case, wanted: KernelShape) -> bool {
    any_meeting(case, |own| matches!(own, Meeting::Places { shape, .. } if *shape == wanted))
}

fn has_rival(case: &Case, own: &Move) -> bool {
    own.from.chars().any(|state| case.exits(state).count() > 1)
}

fn is_staged(own: &Move) -> bool {
    matches!(own.wait, Wait::Stages(2..))
}

fn differs(number: &Number) -> bool {
    match number {
        Number::Known(values) => values.len() > 1,
        Number::Formula(terms) => terms.len() > 1,
    }
}
