//! Which of a case's numbers are parameters.

use super::plain::*;

impl Case {
    /// The same case with every parameter multiplied by `factor`. Known numbers stay.
    pub fn with_parameters_times(&self, factor: f64) -> Self {
        let (mut case, of_scalars) = (self.clone(), if self.estimates { factor } else { 1.0 });
        let scale = |number: &mut Number| {
            if let Number::Formula(terms) = number {
                terms.iter_mut().for_each(|term| term.coefficient *= factor);
            }
        };
        for source in &mut case.sources {
            match source {
                Source::Counts(own) => {
                    own.dispersion *= of_scalars;
                    match &mut own.reporting {
                        Number::Known(rates) if rates.len() == 1 => rates[0] *= of_scalars,
                        other => scale(other),
                    }
                }
                Source::Tests(own) => {
                    own.sensitivity *= of_scalars;
                    own.specificity *= of_scalars;
                }
                Source::Records(own) => own.detection *= of_scalars,
            }
        }
        if self.form != Form::Diagram {
            return case;
        }
        case.initial.iter_mut().chain(&mut case.infectious).for_each(|own| scale(&mut own.1));
        for own in &mut case.moves {
            scale(&mut own.rate);
            scale(&mut own.split);
            if let Wait::Law(_, shape) = &mut own.wait {
                *shape *= of_scalars;
            }
        }
        for setting in &mut case.settings {
            setting.coefficient = setting.coefficient.map(|coefficient| factor * coefficient);
            for (_, meeting) in &mut setting.periods {
                if let Meeting::Places { parameter, .. } = meeting {
                    *parameter *= factor;
                }
            }
        }
        case
    }
}
