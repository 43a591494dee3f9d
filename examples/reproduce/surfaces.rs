//! The log-likelihood over pairs of coefficients, as the data grow.

use crate::Result;
use crate::data::{Data, place};
use crate::output::{Table, watched};
use crate::settings::Settings;
use epismc::filter::Method;
use epismc::infer::{Likelihood, grid, log_likelihoods};

const LAST_TIMES: [usize; 3] = [10, 30, 90];
/// The marks of points whose log-likelihood is within so much of the highest.
const SHADES: [(f64, char); 4] = [(1.0, '#'), (3.0, '*'), (10.0, '+'), (30.0, '.')];

pub fn run(data: &Data, settings: &Settings) -> Result<()> {
    let steps = settings.amount([8, 16, 32]);
    let axis: Vec<f64> = (0..=steps).map(|step| 8.0 * step as f64 / steps as f64 - 4.0).collect();
    let (model, likelihood) = (&data.sis, Likelihood::filter(Method::Auto, 64));
    for pair in [[place::INFECTION_INTERCEPT, place::INFECTION_SLOPE], [place::INFECTION_SLOPE, place::RECOVERY_SLOPE]]
    {
        let points = grid(model, &[(pair[0], &axis), (pair[1], &axis)])?;
        let coordinates = |cell: usize| [axis[cell / axis.len()], axis[cell % axis.len()]];
        let truth = pair.map(|place| model.parameter_values()[place]);
        let true_cell =
            (0..axis.len().pow(2)).find(|&cell| coordinates(cell) == truth).ok_or("the truth is off the grid")?;
        let mut table = Table::new(["last time", "highest at", "above the truth by", "share of the grid within 3"]);
        let mut pictures = vec![String::new(); axis.len()];
        for last in LAST_TIMES {
            let observations = data.until(last)?;
            let logs = watched(&format!("times 0 to {last}"), |monitor| {
                log_likelihoods(model, &observations, &likelihood, &points, &settings.batch(), monitor)
            })?;
            let best = (0..logs.len()).fold(0, |best, cell| if logs[cell] > logs[best] { cell } else { best });
            let near = logs.iter().filter(|&log| logs[best] - log < 3.0).count() as f64 / logs.len() as f64;
            let gain = logs[best] - logs[true_cell];
            table
                .row(last, [format!("{:?}", coordinates(best)), format!("{gain:.1}"), format!("{:.1}%", 100.0 * near)]);
            for (row, picture) in pictures.iter_mut().enumerate() {
                for cell in (row..logs.len()).step_by(axis.len()) {
                    let shade = SHADES
                        .iter()
                        .find(|(within, _)| logs[best] - logs[cell] < *within)
                        .map_or(' ', |shade| shade.1);
                    picture.extend([if cell == true_cell { 'O' } else { shade }, ' ']);
                }
                picture.push_str("| ");
            }
        }
        let [across, up] = pair.map(|place| &model.parameters()[place].name);
        println!("{across} across and {up} up, from -4 to 4, with data up to times {LAST_TIMES:?}.");
        println!("O is the truth; #, *, + and . are within 1, 3, 10 and 30 of the highest log-likelihood.\n");
        pictures.iter().rev().for_each(|picture| println!("    | {}", picture.trim_end()));
        table.print(&format!("\nThe truth is {truth:?}:"));
    }
    Ok(())
}
