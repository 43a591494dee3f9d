//! Posteriors of parameters, against quadrature of the reference's likelihood.

use crate::cases::*;
use crate::harness::with;
use crate::reference::Posterior;
use crate::support::{check_each, unwatched};
use epismc::filter::Method;
use epismc::gibbs::GibbsOptions;
use epismc::infer::{ChainOptions, Chains, Likelihood, Prior, Priors, Sampler, summarize};
use epismc::model::{DwellFamily, Family, KernelShape};

/// A parameter of a dwell law, of the contacts and of a stream, each with the bounds of its uniform prior.
const FREE: [(&str, f64, f64); 3] = [("move1_shape", 0.8, 2.8), ("kernel", 0.2, 3.0), ("stream1[detection]", 0.1, 0.9)];

/// A staged infection, a Weibull stay and waning, seen through counts, a line list and a test.
fn case([shape, parameter, detection]: [f64; 3]) -> Case {
    let infection = Move { wait: Wait::Stages(2), ..Move::infection("S", "I", Number::all(1.5)) };
    let recovery = Move { wait: Wait::Law(DwellFamily::Weibull, shape), ..Move::plain("I", "R", Number::all(0.5)) };
    let mut case = Case::new(2, 6, vec![infection, recovery, Move::plain("R", "S", Number::all(0.7))]);
    let places = vec![vec![0.0, 0.0], vec![1.2, 0.5]];
    case.settings = vec![Setting::of(Meeting::Places { places, shape: KernelShape::Exponential, parameter })];
    let entering = |states: &str| Sign { states: states.into(), from: Some(String::new()) };
    let counts = Counts {
        sign: entering("R"),
        stratum_of: Vec::new(),
        strata: 1,
        family: Family::Binomial,
        reporting: Number::all(0.8),
        dispersion: 1.0,
        rows: vec![(0, 1, Some(0)), (0, 3, Some(1)), (0, 5, Some(1))],
    };
    let records = Records { sign: entering("I"), detection, until: Some(5), rows: vec![(1, 2, 2)] };
    let tests =
        Tests { states: "I".into(), sensitivity: 0.9, specificity: 0.9, rows: vec![(0, 2, true), (1, 4, true)] };
    case.sources = vec![Source::Counts(counts), Source::Records(records), Source::Tests(tests)];
    case
}

/// The means of the parameters, and of all products of two.
fn moments([a, b, c]: [f64; 3]) -> [f64; 9] {
    [a, b, c, a * a, b * b, c * c, a * b, a * c, b * c]
}

/// By the Gauss-Legendre rule of six nodes in each parameter.
fn posterior_moments() -> [f64; 9] {
    let half = [
        (0.238_619_186_083, 0.467_913_934_573),
        (0.661_209_386_466, 0.360_761_573_048),
        (0.932_469_514_203, 0.171_324_492_379),
    ];
    let rule: Vec<(f64, f64)> = half.iter().flat_map(|&(node, weight)| [(node, weight), (-node, weight)]).collect();
    let (mut sums, mut mass) = ([0.0; 9], 0.0);
    for cell in 0..216 {
        let nodes = [cell % 6, cell / 6 % 6, cell / 36].map(|index| rule[index]);
        let values = [0, 1, 2].map(|axis| FREE[axis].1 + (FREE[axis].2 - FREE[axis].1) * (1.0 + nodes[axis].0) / 2.0);
        let weight =
            nodes.iter().map(|node| node.1).product::<f64>() * Posterior::new(&case(values)).log_likelihood().exp();
        sums.iter_mut().zip(moments(values)).for_each(|(sum, moment)| *sum += weight * moment);
        mass += weight;
    }
    sums.map(|sum| sum / mass)
}

#[test]
fn pmmh_and_gibbs_match_quadrature() {
    let ((model, data), exact) = (case([1.5, 1.0, 0.5]).build(), posterior_moments());
    let mut priors = Priors::new(&model);
    priors.each.fill(Prior::Fixed);
    FREE.iter().for_each(|&(name, lower, upper)| priors.set(&model, name, Prior::Uniform { lower, upper }).unwrap());
    let places = FREE.map(|(name, ..)| model.parameter_index(name).unwrap());
    let samplers = [
        ("the default", Sampler::default()),
        ("the auxiliary filter", Sampler::Marginal(Likelihood::filter(Method::Auxiliary, 32))),
        ("the exact likelihood", Sampler::Marginal(Likelihood::Exact)),
        ("Gibbs", Sampler::Gibbs(GibbsOptions::default())),
    ];
    check_each(samplers, |name, sampler| {
        let options = with(|options: &mut ChainOptions| {
            (options.sampler, options.chains, options.warmup) = (sampler.clone(), 2, 500)
        });
        let mut chains = Chains::new(&model, &data, &priors, &options).unwrap();
        chains.run(3000, 1, &mut unwatched()).unwrap();
        let draws = chains.draws().unwrap();
        for (index, exact) in exact.into_iter().enumerate() {
            let moment = |draw: &[f64]| moments(places.map(|place| draw[place]))[index];
            let values: Vec<f64> = draws.chunks(model.parameters().len()).map(moment).collect();
            let summary = summarize(&values, 2, &mut unwatched()).unwrap();
            let tolerance = 4.5 * summary.mean_error;
            assert!(tolerance < 0.2 * summary.sd, "{name}: too few effective draws in {summary:?}");
            assert!((summary.mean - exact).abs() < tolerance, "{name}: moment {index} is {summary:?}, exactly {exact}");
        }
    });
}
