//! The maps of one batch: which lens and face each is of, and what is odd about one among the rest.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::lens::{self, Surveyed};
use super::names::{self, NameParts, Pattern};
use super::survey::{Survey, Surveyor, percent};
use crate::control::Control;
use crate::error::Result;
use crate::import::batch::ParsedBatch;
use crate::import::batch::fitted::{MapView, Maps};
use crate::import::batch::merge::Merger;
use crate::import::batch::outliers::median;
use crate::import::findings::{Findings, Severity};
use crate::import::heights::MapFault;
use crate::import::mapping::Mapping;
use crate::import::mapping::maps::for_face;
use crate::import::reader::view::View;
use crate::import::source::Source;
use crate::model::lenses::faces::{Face, is_another_pupil};
use crate::model::text::{figure, listing, plain};
use crate::remedy::{Cause, Remedy};

/// The pattern by which the maps among these files look like the two faces of lenses.
pub fn proposed_names(sources: &[Source]) -> Option<String> {
    let maps = sources.iter().filter(|source| source.is_map());
    names::propose(&maps.map(Source::stem).collect::<Vec<_>>())
}

/// The maps of a batch while they are named, fitted and checked.
struct BatchSurvey<'a> {
    sources: &'a [Source],
    mapping: &'a Mapping,
    maps: Maps,
    findings: Findings,
}

/// Reads the maps among `sources`. Fails only when stopped.
pub fn read(sources: &[Source], mapping: &Mapping, control: &Control) -> Result<ParsedBatch> {
    control.begin("Fitting the maps");
    let mut survey = BatchSurvey {
        sources,
        mapping,
        maps: Maps::default(),
        findings: Findings::default(),
    };
    let mut merger = Merger::default();
    let lenses = match survey.set_up() {
        Some(surveyor) => {
            let surveys = survey.survey(&surveyor, control)?;
            survey.question(&surveys);
            survey.lenses(surveys)
        }
        None => Vec::new(),
    };
    merger.batch.findings = survey.findings;
    let pupils = usual_pupils(lenses.iter().flatten());
    for faces in &lenses {
        lens::add(&mut merger, sources, mapping, faces, &pupils);
    }

    let mut batch = merger.finish(sources);
    if let Some(first) = survey.maps.views.first() {
        batch.view = View {
            format: first.format,
            is_of_a_map: true,
            ..View::of(&sources[first.file])
        };
    }
    batch.maps = survey.maps;
    batch.link_maps_to_lenses();
    Ok(batch)
}

/// By face, the median diameter in mm, if every map has one.
fn usual_pupils<'a>(maps: impl Iterator<Item = &'a Surveyed>) -> BTreeMap<Option<Face>, f64> {
    let mut by_face = BTreeMap::<_, Vec<_>>::new();
    for map in maps {
        by_face
            .entry(map.face)
            .or_default()
            .push(map.survey.pupil_mm);
    }
    let usual = |(face, pupils): (_, Vec<Option<f64>>)| {
        let pupils = pupils.into_iter().collect::<Option<Vec<_>>>()?;
        Some((face, median(pupils)?))
    };
    by_face.into_iter().filter_map(usual).collect()
}

impl<'a> BatchSurvey<'a> {
    fn report(&mut self, severity: Severity, file: usize, fault: impl Into<MapFault>) {
        let MapFault { line, cause } = fault.into();
        self.findings
            .add(severity, &self.sources[file], line, cause);
    }

    fn report_on_all(&mut self, severity: Severity, cause: impl Into<Cause>) {
        self.findings.add_for_maps(severity, self.sources, cause);
    }

    /// Names the maps, and opens the references. `None` after a fault that concerns them all.
    fn set_up(&mut self) -> Option<Surveyor<'a>> {
        let surveyor = self.name().and_then(|()| self.surveyor());
        surveyor
            .map_err(|cause| self.report_on_all(Severity::Fatal, cause))
            .ok()
    }

    fn name(&mut self) -> Result<(), Cause> {
        let options = &self.mapping.maps;
        let text = options
            .names
            .as_deref()
            .filter(|text| !text.trim().is_empty());
        // A reference often lies among the maps, and is no lens.
        let is_reference =
            |source: &Source| options.references.values().any(|path| source.is_at(path));
        let files = self.sources.iter().enumerate();
        let files = files.filter(|(_, source)| source.is_map() && !is_reference(source));
        let unnamed = |(file, _)| MapView {
            file,
            ..MapView::default()
        };
        self.maps.views = files.map(unnamed).collect();

        let pattern = Pattern::new(text.unwrap_or("{serial}"))?;
        for place in 0..self.maps.views.len() {
            let view = &mut self.maps.views[place];
            let file = view.file;
            if let Some(NameParts { serial, face }) = pattern.apply(self.sources[file].stem()) {
                view.serial = serial;
                view.face = face.or(options.face);
            } else {
                let cause = format!(
                    "its name does not fit the pattern {}",
                    text.unwrap_or_default()
                );
                self.report(Severity::BadRow, file, cause);
            }
        }
        if options.names.is_none()
            && let Some(pattern) = proposed_names(self.sources)
        {
            let text = "each map is taken as a lens of its own, although their names look like those of two faces";
            self.report_on_all(
                Severity::Warning,
                Cause::new(text, Remedy::NameFaces(pattern)),
            );
        }
        Ok(())
    }

    fn surveyor(&mut self) -> Result<Surveyor<'a>, Cause> {
        let options = &self.mapping.maps;
        let faces = self.maps.faces();
        if !faces.is_empty() {
            options.check(&faces)?;
        }
        if faces.contains(&Some(Face::Back)) && options.flip.is_none() {
            let text =
                "a back face is seen mirrored, and nothing tells how the lenses were turned over";
            return Err(Cause::new(text, Remedy::NameFlip));
        }
        let mut surveyor = Surveyor::new(self.mapping)?;
        for face in faces {
            let Some(path) = for_face(&options.references, face) else {
                continue;
            };
            let about = |cause: Cause| cause.about("the reference map");
            let reference = Source::open(path).map_err(|error| about(error.into_cause()))?;
            let added = surveyor.add_reference(face, &reference.bytes);
            added.map_err(|fault| about(fault.cause.about(&reference.name)))?;
            self.maps.references.insert(face, reference);
        }
        Ok(surveyor)
    }

    /// By view; `None` for a map that cannot be used.
    fn survey(&mut self, surveyor: &Surveyor, control: &Control) -> Result<Vec<Option<Survey>>> {
        let done = AtomicUsize::new(0);
        let survey = |view: &MapView| {
            control.checkpoint(done.fetch_add(1, Ordering::Relaxed), self.maps.views.len())?;
            // A file that is left out is stored too, so it must be readable.
            let bytes = self.sources[view.file].whole();
            let is_named = !view.serial.is_empty();
            Ok(bytes.map(|bytes| is_named.then(|| surveyor.survey(&bytes, view.face))))
        };
        let outcomes: Vec<_> = self
            .maps
            .views
            .par_iter()
            .map(survey)
            .collect::<Result<_>>()?;

        let mut surveys = Vec::new();
        for (place, outcome) in outcomes.into_iter().enumerate() {
            let view = &mut self.maps.views[place];
            let file = view.file;
            surveys.push(None);
            match outcome {
                Err(unreadable) => self.report(Severity::Fatal, file, unreadable.into_cause()),
                Ok(None) => {}
                Ok(Some(Err(fault))) => self.report(Severity::BadRow, file, fault),
                Ok(Some(Ok(survey))) => {
                    view.format = survey.header.format;
                    view.pupil_mm = survey.pupil_mm;
                    view.quality.clone_from(&survey.quality);
                    surveys[place] = Some(survey);
                }
            }
        }
        Ok(surveys)
    }

    /// Warns of what is doubtful in the maps, alone or among the others.
    fn question(&mut self, surveys: &[Option<Survey>]) {
        let all = || surveys.iter().flatten();
        let options = &self.mapping.maps;
        if options.mirrors.is_empty() && all().any(|own| own.header.may_start_at_the_bottom) {
            let text = "a CODE V grid's first row is taken as the top, and some programs write the bottom first";
            self.report_on_all(Severity::Warning, Cause::new(text, Remedy::NameMirror));
        }
        let mut stated = all().filter_map(|own| own.header.wavelength_nm);
        if let Some(given) = self.mapping.wavelength_nm
            && let Some(own) = stated.find(|own| *own != given)
        {
            let cause = format!(
                "the maps' own wavelength counts, which is {} nm",
                plain(own)
            );
            self.report_on_all(Severity::Warning, cause);
        }
        let mut doubts = self.copies();
        doubts.append(&mut self.odd_pupils());
        for (view, survey) in self.maps.views.iter().zip(surveys) {
            let own = survey.iter().flat_map(|survey| &survey.doubts);
            doubts.extend(own.map(|cause| (view.file, cause.clone())));
        }
        for (file, cause) in doubts {
            self.report(Severity::Warning, file, cause);
        }
    }

    /// No two measurements are alike to the last bit, so the same one was saved twice.
    fn copies(&self) -> Vec<(usize, Cause)> {
        let mut by_hash = HashMap::<_, Vec<_>>::new();
        let mut doubts = Vec::new();
        for view in &self.maps.views {
            let Ok(hash) = self.sources[view.file].sha256() else {
                continue;
            };
            by_hash.entry(hash).or_default().push(view.file);
            let reference = self.maps.references.get(&view.face);
            if reference.is_some_and(|own| own.sha256().is_ok_and(|own| own == hash)) {
                let text = "it has the same bytes as the reference, so the lens would seem perfect";
                doubts.push((view.file, text.into()));
            }
        }
        let mut alike: Vec<_> = by_hash.into_values().filter(|own| own.len() > 1).collect();
        alike.sort();
        let doubt = |files: Vec<usize>| {
            let others = listing(files[1..].iter().map(|file| &self.sources[*file].name));
            let text =
                format!("it has the same bytes as {others}; was one measurement saved twice?");
            (files[0], text.into())
        };
        doubts.extend(alike.into_iter().map(doubt));
        doubts
    }

    /// Terms on another circle mean something else. They are compared in mm if all maps have that.
    fn odd_pupils(&self) -> Vec<(usize, Cause)> {
        let mut odd = Vec::new();
        for face in self.maps.faces() {
            let own = self.maps.views.iter().filter(|view| view.face == face);
            let fitted: Vec<_> = own
                .filter_map(|view| Some((view, view.quality.as_ref()?.pupil.radius)))
                .collect();
            let is_in_mm = for_face(&self.mapping.maps.diameters, face).is_none()
                && fitted.iter().all(|(view, _)| view.pupil_mm.is_some());
            let unit = if is_in_mm { "mm" } else { "pixels" };
            let diameter = |(view, radius): &(&MapView, f64)| {
                view.pupil_mm.filter(|_| is_in_mm).unwrap_or(2.0 * radius)
            };
            let usual = median(fitted.iter().map(diameter).collect()).unwrap_or_default();
            for own @ (view, radius) in &fitted {
                let share = (diameter(own) / usual - 1.0).abs();
                let is_over_a_pixel = share * radius > 1.0;
                if is_another_pupil(diameter(own), usual) && is_over_a_pixel {
                    let text = format!(
                        "its pupil differs from the batch's by {}: it is {} {unit} wide, against {}",
                        percent(share),
                        figure(diameter(own)),
                        figure(usual)
                    );
                    odd.push((view.file, Cause::new(text, Remedy::ChoosePupil)));
                }
            }
        }
        odd
    }

    /// The lenses that have one good map of each face, in the order of their first files.
    fn lenses(&mut self, surveys: Vec<Option<Survey>>) -> Vec<Vec<Surveyed>> {
        let faces = self.maps.faces();
        let mut places = HashMap::new();
        let mut by_serial = Vec::<Vec<_>>::new();
        let views = self.maps.views.clone();
        for (view, survey) in views.iter().zip(surveys) {
            if view.serial.is_empty() {
                continue;
            }
            let place = *places.entry(&view.serial).or_insert(by_serial.len());
            by_serial.resize_with(places.len(), Vec::new);
            by_serial[place].push((view, survey));
        }
        let whole = |maps| self.whole_lens(maps, &faces);
        by_serial.into_iter().filter_map(whole).collect()
    }

    fn whole_lens(
        &mut self,
        mut maps: Vec<(&MapView, Option<Survey>)>,
        faces: &[Option<Face>],
    ) -> Option<Vec<Surveyed>> {
        maps.sort_by_key(|(view, _)| view.face);
        let (first, _) = maps[0];
        let serial = &first.serial;
        if let Some([(earlier, _), (view, _)]) =
            maps.array_windows().find(|[a, b]| a.0.face == b.0.face)
        {
            let what = view.face.map_or("map", Face::noun);
            let cause = format!(
                "lens {serial} has another {what}, {}",
                self.sources[earlier.file].name
            );
            self.report(Severity::BadRow, view.file, cause);
            return None;
        }
        let is_lacking = |face: &&Face| maps.iter().all(|(view, _)| view.face != Some(**face));
        if let Some(face) = faces.iter().flatten().find(is_lacking) {
            let cause = format!("lens {serial} has no map of its {}", face.noun());
            self.report(Severity::BadRow, first.file, cause);
            return None;
        }
        let surveyed = |(view, survey): (&MapView, Option<Survey>)| {
            Some(Surveyed {
                file: view.file,
                serial: view.serial.clone(),
                face: view.face,
                survey: survey?,
            })
        };
        maps.into_iter().map(surveyed).collect()
    }
}
