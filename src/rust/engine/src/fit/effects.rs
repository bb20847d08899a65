//! Unit effects, absorbed without a column for any of them.
//!
//! With D their dummies, a column x loses D a, where DᵀWD a = DᵀW x. The effects are numbered: the
//! rows' and the columns' (which are the same in a graph), and then one for each network.

use crate::data::complete::Complete;
use crate::data::layout::Run;
use crate::data::vector::{add_scaled, dot, vectorised};
use crate::{Layout, Mode, Result, Team};

/// The solution is good when the effects could explain no more than this share of a column's sum of
/// squares. Rounding error lies far below, where a singular system would diverge.
const SOLVED: f64 = 1e-27;

/// Which effects the cells of a layout have.
#[derive(Clone, Copy)]
pub struct Effects<'a>(pub &'a Layout);

impl Effects<'_> {
    fn of_units(self) -> usize {
        self.0.subjects * if self.0.mode == Mode::Digraph { 2 } else { 1 }
    }

    pub fn count(self) -> usize {
        self.of_units() + self.0.networks.len()
    }

    #[inline(always)]
    pub fn row(self, unit: usize) -> usize {
        unit % self.0.subjects
    }

    #[inline(always)]
    pub fn column(self, unit: usize) -> usize {
        self.row(unit) + self.of_units() - self.0.subjects
    }

    #[inline(always)]
    pub fn network(self, network: usize) -> usize {
        self.of_units() + network
    }

    /// The effects `a` of a run's rows, and what all its cells share.
    #[inline(always)]
    pub fn on<'v>(self, run: &Run, a: &'v [f64]) -> (&'v [f64], f64) {
        let shared = a[self.column(run.column)] + a[self.network(run.network)];
        (&a[self.row(run.row)..][..run.len], shared)
    }

    /// Dᵀ z, for a z that `load` writes a run at a time.
    #[inline(always)]
    pub fn totals(self, team: Team, mut load: impl FnMut(&Run, &mut [f64])) -> Result<Vec<f64>> {
        let ones = vec![1.0; self.0.longest];
        let (mut totals, mut values) = (vec![0.0; self.count()], ones.clone());
        vectorised(
            #[inline(always)]
            || {
                for run in &self.0.runs {
                    team.check()?;
                    let values = &mut values[..run.len];
                    load(run, values);
                    add_scaled(&mut totals[self.row(run.row)..], 1.0, values);
                    let total = dot(values, &ones);
                    totals[self.column(run.column)] += total;
                    totals[self.network(run.network)] += total;
                }
                Ok(totals)
            },
        )
    }

    /// Solves for a by conjugate gradients, given the `rest` DᵀW x, the `masses` DᵀW 1 and xᵀW x.
    /// With no holes or weights it takes two or three steps.
    pub fn solve(
        self,
        team: Team,
        weights: impl Fn(&Run, &mut [f64]),
        (mut rest, squares): (Vec<f64>, f64),
        masses: &[f64],
    ) -> Result<Vec<f64>> {
        let (mut a, mut direction) = (vec![0.0; rest.len()], vec![0.0; rest.len()]);
        let mut last = f64::INFINITY;
        for _ in 0..10 * rest.len() + 100 {
            let step = |(rest, &mass): (&f64, &f64)| if mass > 0.0 { rest / mass } else { 0.0 };
            let steps: Vec<f64> = rest.iter().zip(masses).map(step).collect();
            let gain = dot(&rest, &steps);
            if gain <= SOLVED * squares || gain.is_nan() {
                break;
            }
            direction.iter_mut().zip(steps).for_each(|(d, step)| *d = step + gain / last * *d);
            let image = self.totals(
                team,
                #[inline(always)]
                |run, out| {
                    weights(run, out);
                    let (rows, shared) = self.on(run, &direction);
                    out.iter_mut().zip(rows).for_each(|(out, row)| *out *= row + shared);
                },
            )?;
            let length = gain / dot(&direction, &image);
            add_scaled(&mut a, length, &direction);
            add_scaled(&mut rest, -length, &image);
            last = gain;
        }
        Ok(a)
    }

    /// The rank of D on the `complete` cells. Cells link effects, and a group of linked effects
    /// loses one dimension if it has two sides, so that a constant can move from one to the other.
    /// A network's own effect adds one, except for the first of those that share units.
    pub fn rank(self, team: Team, complete: &Complete) -> Result<usize> {
        // Each effect has a node for either side.
        let mut parents: Vec<usize> = (0..2 * self.of_units()).collect();
        let (mut homes, mut networks) =
            (vec![None; self.of_units()], (0..self.0.networks.len()).collect::<Vec<_>>());
        let mut rank = 0;
        for run in &self.0.runs {
            team.check()?;
            for (row, _) in run.rows().zip(run.slots()).filter(|cell| complete.has(cell.1)) {
                let ends = [self.row(row), self.column(run.column)];
                for (end, other) in [(ends[0], ends[1]), (ends[1], ends[0])] {
                    join(&mut parents, 2 * end, 2 * other + 1);
                    let home = *homes[end].get_or_insert(run.network);
                    rank +=
                        usize::from(home != run.network && join(&mut networks, home, run.network));
                }
            }
        }
        let used: Vec<_> = (0..homes.len()).filter(|&effect| homes[effect].is_some()).collect();
        let sides = used.iter().flat_map(|effect| [2 * effect, 2 * effect + 1]);
        let lone = sides.filter(|&node| {
            root(&mut parents, node) == node && root(&mut parents, node ^ 1) != node
        });
        Ok(rank + used.len() - lone.count() / 2)
    }
}

fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

/// Joins the groups of two nodes, and tells whether they were apart.
fn join(parents: &mut [usize], a: usize, b: usize) -> bool {
    let (a, b) = (root(parents, a), root(parents, b));
    parents[a.max(b)] = a.min(b);
    a != b
}
