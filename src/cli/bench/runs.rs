//! What is measured.

/// One planner on one instance.
#[derive(Clone, Debug, Default)]
pub(super) struct Run {
    /// Whether every robot has a path; for our planner, in a plan that passed the check.
    pub solved: bool,
    /// How many robots have one.
    pub planned: usize,
    /// `planning_time`, or another planner's own timer.
    pub seconds: f64,
    /// From the start of the process to its end.
    pub wall_seconds: f64,
    pub cost: f64,
    /// The sum of the robots' costs when each is alone.
    pub solo_cost: Option<f64>,
    /// Metres that all robots drive.
    pub path_length: Option<f64>,
    pub megabytes: Option<f64>,
}

/// One planner on the instances of a set, in order. A figure is `None` where nothing gives it.
#[derive(Clone, Debug, Default)]
pub(super) struct Runs(pub Vec<Run>);

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) =
        values.into_iter().fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

pub(super) fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    mean(values.into_iter().map(f64::ln)).map(f64::exp)
}

pub(super) fn most(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    values.into_iter().reduce(f64::max)
}

/// The least value that at least `share` of the values do not exceed.
pub(super) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.get(((share * values.len() as f64).ceil() as usize).saturating_sub(1)).copied()
}

pub(super) fn ratio(value: Option<f64>, base: Option<f64>) -> Option<f64> {
    Some(value? / base.filter(|&base| base > 0.0)?)
}

impl Runs {
    pub fn solved(&self) -> impl Iterator<Item = &Run> {
        self.0.iter().filter(|run| run.solved)
    }

    /// Such as `9/10`.
    pub fn success(&self) -> String {
        match self.0.len() {
            0 => "-".to_owned(),
            count => format!("{}/{count}", self.solved().count()),
        }
    }

    /// The mean over all runs, solved or not.
    pub fn seconds(&self) -> Option<f64> {
        mean(self.0.iter().map(|run| run.seconds))
    }

    pub fn most_seconds(&self) -> Option<f64> {
        most(self.0.iter().map(|run| run.seconds))
    }

    pub fn most_megabytes(&self) -> Option<f64> {
        most(self.0.iter().filter_map(|run| run.megabytes))
    }

    /// The mean over the solved runs.
    pub fn cost(&self) -> Option<f64> {
        mean(self.solved().map(|run| run.cost))
    }

    pub fn cost_over_solo(&self) -> Option<f64> {
        ratio(self.cost(), mean(self.solved().filter_map(|run| run.solo_cost)))
    }

    /// The runs of this planner and of `other` on the instances that both solved.
    pub fn both_solved<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (&'a Run, &'a Run)> + Clone {
        self.0.iter().zip(&other.0).filter(|(ours, theirs)| ours.solved && theirs.solved)
    }

    /// This planner's `figure` over that of `other`, on the instances that both solved.
    pub fn relative_to(&self, other: &Self, figure: fn(&Run) -> f64) -> Option<f64> {
        let both = self.both_solved(other);
        ratio(
            mean(both.clone().map(|(ours, _)| figure(ours))),
            mean(both.map(|(_, theirs)| figure(theirs))),
        )
    }

    /// How many instances only `other` solved.
    pub fn lost_to(&self, other: &Self) -> usize {
        self.0.iter().zip(&other.0).filter(|(ours, theirs)| theirs.solved && !ours.solved).count()
    }
}
