//! The boundary between R and the engine. R has checked every argument, and words every error:
//! see `R/native.R`.

mod call;
mod fields;
mod jump;
mod read;
mod reply;
mod text;

use call::Call;
use extendr_api::prelude::*;
use fields::Field;
use reply::Reply;
use robustqap_engine::null::{Draw, clusters, permutations, spectrum};
use robustqap_engine::{self as engine, Error, Instructions, cells, rank};
use text::{Budget, Choice};

/// The row and column of a cell that breaks a matrix's symmetry, or nothing.
#[extendr]
fn asymmetry(source: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let source = read::source(Field::root("source", &source))?;
        let cell = call.run(5 * source.rows.len().pow(2), |team| source.asymmetry(team))?;
        Ok(Reply::positions(cell.into_iter().flat_map(|(row, column)| [row, column])))
    })
}

/// A variable from one matrix for each network.
#[extendr]
fn extract(layout: Robj, sources: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let layout = read::layout(Field::root("layout", &layout))?;
        let sources = Field::root("sources", &sources).each(read::source)?;
        call.fill(10 * layout.slots, [layout.slots], |team, out| {
            cells::extract(team, &layout, &sources, out[0])
        })
        .map(|((), mut made)| made.remove(0))
    })
}

/// Infinite cells, complete cells and ranges.
#[extendr]
fn survey(layout: Robj, variables: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let layout = read::layout(Field::root("layout", &layout))?;
        let variables = Field::root("variables", &variables).each(read::variable(&layout))?;
        let work = 10 * layout.slots * variables.len();
        call.run(work, |team| cells::survey(team, &layout, &variables)).map(Reply::survey)
    })
}

/// Each variable's ranks among the complete cells.
#[extendr]
fn ranks(layout: Robj, variables: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let layout = read::layout(Field::root("layout", &layout))?;
        let variables = Field::root("variables", &variables).each(read::variable(&layout))?;
        let lengths = vec![layout.slots; variables.len()];
        call.fill(200 * layout.slots * variables.len(), lengths, |team, outs| {
            rank::write_ranks(team, &layout, &variables, outs)
        })
        .map(|((), made)| Reply::Each(made))
    })
}

/// The observed fit, with values for this many complete `cells` unless that is zero.
#[extendr]
fn observe(model: Robj, cells: f64, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let layouts = read::Layouts::default();
        let model = read::model(Field::root("model", &model), &layouts)?;
        let (size, steps) = (model.predictors.len() + 1, model.family.map_or(1, |_| 10));
        call.fill(model.layout.slots * size * (size + 19) * steps, [cells as usize], |team, out| {
            engine::observe(team, &model, Some(&mut *out[0]).filter(|cells| !cells.is_empty()))
        })
        .map(|(fit, mut made)| Reply::observed(fit, made.remove(0)))
    })
}

/// Each cell's sum of effects, from the outcome of a model that holds it for the complete cells.
#[extendr]
fn extend_effects(model: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let layouts = read::Layouts::default();
        let model = read::model(Field::root("model", &model), &layouts)?;
        call.fill(200 * model.layout.slots, [model.layout.slots], |team, out| {
            engine::extend_effects(team, &model, out[0])
        })
        .map(|((), mut made)| made.remove(0))
    })
}

/// The observed fit of each model, or why it has none.
#[extendr]
fn observe_each(models: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let layouts = read::Layouts::default();
        let models = Field::root("models", &models).each(|model| read::model(model, &layouts))?;
        let work = models.iter().map(|model| 40 * model.layout.slots * model.predictors.len());
        let fits = call.run(work.sum(), |team| {
            team.map(&models, |model| match engine::observe(team.alone(), model, None) {
                Err(error @ (Error::Cancelled | Error::Memory(_))) => Err(error),
                fit => Ok(fit),
            })
        })?;
        let reply = |fit| Reply::observed(fit, Reply::counts([]));
        Ok(Reply::Each(fits.into_iter().map(|fit| fit.map_or_else(Reply::error, reply)).collect()))
    })
}

/// For each spec, the names of its draws and what it needs.
#[extendr]
fn describe(specs: Robj, null: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let (layouts, null) = (read::Layouts::default(), read::null(Field::root("null", &null))?);
        let specs = Field::root("specs", &specs).each(|spec| read::spec(spec, &layouts))?;
        let needs = |spec| engine::needs(spec, &*null, call.tuning, call.threads);
        Ok(Reply::Each(specs.iter().map(|spec| Reply::described(spec, needs(spec))).collect()))
    })
}

/// 1 if the draws of all the specs are summed as matrix products, and otherwise 0.
#[extendr]
fn multiplies(specs: Robj, null: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let (layouts, null) = (read::Layouts::default(), read::null(Field::root("null", &null))?);
        let specs = Field::root("specs", &specs).each(|spec| read::spec(spec, &layouts))?;
        let tuning = call.tuning;
        call.run(0, |team| engine::multiplies(team, &specs, &*null, tuning))
            .map(|found| Reply::counts([usize::from(found)]))
    })
}

/// For each spec, the observed statistics and then those of `count` draws from index `first` on.
#[extendr]
fn run(specs: Robj, null: Robj, first: f64, count: f64, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let (layouts, null) = (read::Layouts::default(), read::null(Field::root("null", &null))?);
        let specs = Field::root("specs", &specs).each(|spec| read::spec(spec, &layouts))?;
        let (count, tuning) = (count as usize, call.tuning);
        let work: usize =
            specs.iter().map(|spec| engine::needs(spec, &*null, tuning, 1).work).sum();
        let lengths = specs.iter().map(|spec| spec.width() * (count + 1));
        call.fill(work.saturating_mul(count + 50), lengths, |team, outs| {
            engine::run(team, &specs, &*null, first as u64, tuning, outs)
        })
        .map(|((), made)| Reply::Each(made))
    })
}

/// One draw of a variable.
#[extendr]
fn draw(layout: Robj, values: Robj, null: Robj, index: f64, stream: f64, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let layout = read::layout(Field::root("layout", &layout))?;
        let values = read::variable(&layout)(Field::root("values", &values))?;
        let null = read::null(Field::root("null", &null))?;
        let draw = Draw { index: index as u64, stream: stream as usize };
        call.fill(10 * layout.slots, [layout.slots], |team, out| {
            let null = clusters::choose(team, &layout, &[values], &*null)?;
            null.write(team, &layout, draw, values, &mut team.filled(null.scratch(), 0.0)?, out[0])
        })
        .map(|((), mut made)| made.remove(0))
    })
}

/// The variables that the first `count` relabellings all leave as they are.
#[extendr]
fn unmoved(layout: Robj, variables: Robj, null: Robj, count: f64, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let layout = read::layout(Field::root("layout", &layout))?;
        let variables = Field::root("variables", &variables).each(read::variable(&layout))?;
        let (null, count) = (read::null(Field::root("null", &null))?, count as usize);
        let mut still = Vec::new();
        call.run(layout.slots.saturating_mul(count), |team| {
            for (at, values) in variables.iter().enumerate() {
                still.extend(
                    permutations::unmoved(team, &layout, values, &*null, count)?.then_some(at),
                );
            }
            Ok(())
        })?;
        Ok(Reply::positions(still))
    })
}

/// The variables that are of the clusters.
#[extendr]
fn of_clusters(layout: Robj, variables: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let layout = read::layout(Field::root("layout", &layout))?;
        let variables = Field::root("variables", &variables).each(read::variable(&layout))?;
        let found = call.run(10 * layout.slots * variables.len(), |team| {
            team.map(&variables, |values| clusters::of_clusters(team, &layout, values))
        })?;
        Ok(Reply::positions((0..found.len()).filter(|&at| found[at])))
    })
}

/// The axes of space, from the distances between its units.
#[extendr]
fn axes(distances: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let (triangle, n) = read::triangle(Field::root("distances", &distances))?;
        call.fill(n.pow(3), [n * (n - 1)], |team, out| spectrum::axes(team, triangle, n, out[0]))
            .map(|(ties, mut made)| {
                let ties = Reply::Each(ties.into_iter().map(Reply::positions).collect());
                Reply::named([("ties", ties), ("vectors", made.remove(0))])
            })
    })
}

/// The skew of a symmetric matrix's eigenvalues.
#[extendr]
fn skew(values: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let (triangle, n) = read::triangle(Field::root("values", &values))?;
        call.run(n.pow(3), |team| spectrum::skew(team, triangle, n))
            .map(|x| Reply::Numbers(vec![x]))
    })
}

/// A dissimilarity on the axes of space.
#[extendr]
fn factor(distances: Robj, axes: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let (triangle, n) = read::triangle(Field::root("distances", &distances))?;
        let axes = Field::root("axes", &axes).reals()?;
        let (factor, shift) =
            call.run(n.pow(3), |team| spectrum::factor(team, triangle, n, axes))?;
        Ok(Reply::named([
            ("factor", Reply::Numbers(factor)),
            ("shift", Reply::Numbers(vec![shift])),
        ]))
    })
}

/// Some lines of a file.
#[extendr]
fn lines(text: Robj, at: Robj, most: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let (text, room) = read::text(Field::root("text", &text))?;
        let at = Field::root("at", &at).positions(usize::MAX)?;
        let most = Field::root("most", &most).record(|list| {
            Ok([list.take("lines")?.number()? as usize, list.take("bytes")?.number()? as usize])
        })?;
        call.run(text.bytes.len(), |team| text.pick(&at, most, Budget { team, room, held: 0 }))
            .map(Reply::scan)
    })
}

/// The chosen fields of a file.
#[extendr]
fn scan(text: Robj, choice: Robj, dialect: Robj, control: Robj) -> Robj {
    Call::answer(&control, |call| {
        let (text, room) = read::text(Field::root("text", &text))?;
        let dialect = read::dialect(Field::root("dialect", &dialect))?;
        let choice = Field::root("choice", &choice).record(|list| {
            let value = list.take("value")?.positions(usize::MAX)?.first().copied();
            let width = list.take("width")?.number()? as usize;
            Ok(Choice {
                labels: list.take("labels")?.positions(usize::MAX)?,
                table: (width > 0).then_some((width, value)),
                numeric: list.take("numeric")?.flag()?,
            })
        })?;
        call.run(text.bytes.len(), |team| {
            dialect.scan(&text, &choice, Budget { team, room, held: 0 })
        })
        .map(Reply::scan)
    })
}

/// The widest vector instructions that the kernel can use here.
#[extendr]
fn instructions() -> String {
    format!("{:?}", Instructions::best()).to_lowercase()
}

extendr_module! {
    mod robustqap;
    fn asymmetry;
    fn extract;
    fn survey;
    fn ranks;
    fn observe;
    fn observe_each;
    fn extend_effects;
    fn describe;
    fn multiplies;
    fn run;
    fn draw;
    fn unmoved;
    fn of_clusters;
    fn axes;
    fn skew;
    fn factor;
    fn lines;
    fn scan;
    fn instructions;
}
