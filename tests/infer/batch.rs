//! Likelihoods over batches and grids.

use crate::fixtures::{Problem, with};
use crate::support::{assert_error, assert_unbiased, unwatched};
use epismc::filter::Method;
use epismc::infer::{BatchOptions, Likelihood, grid, log_likelihoods};
use epismc::model::Compartments;
use epismc::{Error, Result, exact};

fn batch(likelihood: &Likelihood, points: &[f64], first_point: usize, threads: usize) -> Result<Vec<f64>> {
    let Problem { model, observations, .. } = Problem::small(Compartments::Sir);
    let options = with(|options: &mut BatchOptions| (options.first_point, options.threads) = (first_point, threads));
    log_likelihoods(&model, &observations, likelihood, points, &options, &mut unwatched())
}

#[test]
fn a_grid_gives_the_likelihood_of_each_point_in_order() {
    let Problem { model, observations, .. } = Problem::small(Compartments::Sir);
    let points = grid(&model, &[(2, &[0.0, 0.9]), (0, &[-1.0, 2.0])]).unwrap();
    assert_eq!(points, [-1.0, 1.0, 0.0, 2.0, 1.0, 0.0, -1.0, 1.0, 0.9, 2.0, 1.0, 0.9]);
    let one = |point| exact::log_likelihood(&model.with_parameters(point).unwrap(), &observations, &mut unwatched());
    let expected: Vec<f64> = points.chunks(3).map(|point| one(point).unwrap()).collect();
    assert_eq!(batch(&Likelihood::Exact, &points, 0, 2).unwrap(), expected);
    assert_eq!(batch(&Likelihood::default(), &points, 0, 2).unwrap()[..2], [f64::NEG_INFINITY; 2]);
    assert_unbiased("a batch", expected[3], |number| {
        batch(&Likelihood::filter(Method::Auto, 8), &points[9..], number as usize, 1).unwrap()[0]
    });
}

#[test]
fn the_parts_of_a_batch_give_the_values_of_the_whole() {
    let (likelihood, points) = (Likelihood::filter(Method::Bootstrap, 0), [0.2, 0.4, 0.6].repeat(7));
    let whole = batch(&likelihood, &points, 0, 1).unwrap();
    let parts = [batch(&likelihood, &points[..9], 0, 8).unwrap(), batch(&likelihood, &points[9..], 3, 2).unwrap()];
    assert_eq!(parts.concat(), whole);
    assert_ne!(whole[0], whole[1]);
    assert_eq!(batch(&likelihood, &[], 0, 2).unwrap(), []);
}

#[test]
fn bad_points_and_axes_are_named() {
    let points = [0.0, 0.0, 0.5, 0.0, 0.0, 1.5];
    assert_error(batch(&Likelihood::Exact, &points, 4, 1), Error::Invalid, &["point 5", "reporting is 1.5"]);
    assert_error(batch(&Likelihood::Exact, &points[1..], 0, 1), Error::Invalid, &["length 5", "3 parameters"]);
    let (model, long) = (Problem::small(Compartments::Sir).model, [0.5; 1000]);
    assert_error(grid(&model, &[(3, &[0.0])]), Error::Invalid, &["parameter 3"]);
    assert_error(grid(&model, &[(2, &[0.1]), (2, &[0.2])]), Error::Invalid, &["reporting has two axes"]);
    assert_error(grid(&model, &[(2, &[])]), Error::Invalid, &["no values"]);
    assert_error(grid(&model, &[(0, &long), (1, &long), (2, &long)]), Error::Limit, &["1000000000"]);
}
