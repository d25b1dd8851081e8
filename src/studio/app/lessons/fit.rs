//! This module sets up the simulated experiment that a step describes.

use crate::io::dataset::HiddenTruth;
use crate::io::lesson::FitSetup;
use crate::studio::app::App;
use crate::studio::study::FitForm;

impl App {
    pub(super) fn set_fit(&mut self, setup: &FitSetup) {
        let study = &mut self.study;
        let truth = HiddenTruth {
            seed: setup.seed.into(),
            given: setup.truth.clone(),
            ..HiddenTruth::default()
        };
        study.start_lesson_sensors(truth, setup.noise);
        let sensors = setup.sensors.iter();
        study.add_sensors(sensors.map(|at| [at[0], at[1], at.get(2).copied().unwrap_or(0.0)]));
        study.scatter_sensors(setup.scatter);

        let mut form = FitForm::default();
        if let Some(unknowns) = &setup.unknowns {
            let parameters = self.document.case.draft.parameters.iter();
            let names = parameters.map(|parameter| parameter.name.clone());
            form.known = names.filter(|name| !unknowns.contains(name)).collect();
        }
        form.methods = setup.methods();
        form.seconds = setup.seconds.unwrap_or(form.seconds);
        study.fits.form = form;
        study.fits.is_wanted = setup.start;
        self.viewer.canvas.is_placing_sensors = setup.place;
    }
}
