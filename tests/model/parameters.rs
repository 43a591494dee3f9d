//! Parameters: their names, order and effect.

use crate::support::*;
use epismc::model::{Compartments, Epidemic, Model, Rate, Reporting};

#[test]
fn names_come_in_the_documented_order() {
    let features = [Feature::Covariates, Feature::Layers, Feature::External, Feature::NegativeBinomial];
    let model = random_scenario(Compartments::Seir, &features, 1).model();
    let names: Vec<&str> = model.parameters().iter().map(|parameter| parameter.name.as_str()).collect();
    let expected = "initial[(Intercept)] initial[w] infection[(Intercept)] infection[w] progression[(Intercept)] \
        progression[w] recovery[(Intercept)] recovery[w] contact[layer0] contact[layer1] external reporting dispersion";
    assert_eq!(names.join(" "), expected);
}

#[test]
fn other_values_give_the_model_that_was_built_with_them() {
    let mut scenario =
        random_scenario(Compartments::Sir, &[Feature::Layers, Feature::External, Feature::NegativeBinomial], 1);
    let original = scenario.model();
    let (changed, before) =
        (original.with_parameters(&[0.3, 0.9, 0.05, 1.5, 2.0]).unwrap(), original.parameter_values());
    assert_eq!(before, scenario.model().parameter_values());
    (scenario.layers[0].coefficient, scenario.layers[1].coefficient, scenario.external) =
        (Some(0.3), Some(0.9), Some(0.05));
    scenario.reporting = Reporting::negative_binomial(1.5, 2.0);
    let states = [1, 0, 0, 1, 2];
    assert_eq!(changed.transition_probabilities(1, &states), scenario.model().transition_probabilities(1, &states));
    assert_eq!(changed.report_log_density(0, 3, 4), scenario.model().report_log_density(0, 3, 4));
}

#[test]
fn coefficients_of_fifty_keep_both_tails() {
    let rate = |coefficient| Rate::intercept(1, coefficient).unwrap();
    let model =
        Model::new(Epidemic::new(Compartments::Sis, 1, rate(50.0), rate(0.0), rate(-50.0)), Reporting::binomial(1.0))
            .unwrap();
    let small =
        [model.transition_probabilities(0, &[]).unwrap()[0], model.transition_probabilities(1, &[1]).unwrap()[0]];
    assert_close("log tails", &small.map(f64::ln), &[-50.0; 2], 1e-14);
}
