//! Measuring the rows behind the scenes.

use std::sync::Arc;

use super::Comparison;
use crate::analysis::compare::{Outcome, Stopwatch, measure_each};
use crate::codec::{Error, Job};
use crate::model::Bytes;
use crate::ui::features::api::{Callback, Context};
use crate::ui::platform::TaskKind;

pub const MEASURE: TaskKind = TaskKind("measure");

impl Comparison {
    /// Measures what is still missing, one row at a time.
    pub(super) fn measure(&self, cx: &mut Context) {
        let (model, own) = self.models(cx.document);
        let (samples, missing) = (Arc::clone(&self.samples), self.missing());
        let measure_all = move |job: &Job, send: &mut dyn FnMut(Callback)| -> Result<(), Error> {
            let (watch, part) = (Stopwatch::for_files(samples.len())?, job.part());
            let options = model.options().for_other_stream().for_job(&part);
            job.begin("measuring", missing.len() * samples.len());
            for (done, (index, setup)) in missing.into_iter().enumerate() {
                let measure = |plain: &Bytes| match &setup {
                    Some(setup) => Outcome::measure(plain, setup, &options, &watch),
                    None => {
                        let options = own.options().for_job(&part);
                        Outcome::of_stream(own.stream(), own.codec(), plain, &options, &watch)
                    }
                };
                let results = measure_each(&samples, (job, done * samples.len()), measure)?;
                send(Box::new(move |cx| {
                    cx.send(move |comparison: &mut Self, _| comparison.record(index, results));
                }));
            }
            Ok(())
        };
        cx.tasks.start(MEASURE, Job::default(), move |job, send| {
            if let Err(error) = measure_all(job, send) {
                send(Box::new(move |cx| cx.tell_error(error)));
            }
        });
    }
}
