//! A scratch inventory for tests.

use super::{Desk, ImportRequest, LensAction, Overrides, Preview, Request, Station};
use crate::control::Control;
use crate::error::Result;
use crate::import::Source;
use crate::model::LensState;
use crate::model::ids::RunId;
use crate::model::scanner::Code;
use crate::pairing::Options;
use crate::records::Plan;

/// A station on a scratch inventory with one product, P.
pub struct Shop {
    station: Station,
    _folder: tempfile::TempDir,
}

impl std::ops::Deref for Shop {
    type Target = Station;

    fn deref(&self) -> &Station {
        &self.station
    }
}

pub fn request(position: &str) -> ImportRequest {
    lot(position, "one")
}

pub fn lot(position: &str, batch: &str) -> ImportRequest {
    ImportRequest {
        product: "P".into(),
        position: position.into(),
        batch: batch.into(),
        ..ImportRequest::default()
    }
}

impl Shop {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("inventory.sqlite");
        Self {
            station: Station::new(Some(path), Some("first".into())).unwrap(),
            _folder: folder,
        }
    }

    /// A1 + B1, A2 + B2 and A3 + B3 cancel exactly. B4 is left over.
    pub fn with_doublet() -> Self {
        let shop = Self::new();
        shop.add(
            &request("A"),
            "serial,x [nm],Tray\nA1,0,T1\nA2,0.75,T2\nA3,1.5,T3\n",
        )
        .unwrap();
        shop.add(
            &request("B"),
            "serial,x [nm]\nB1,0\nB2,-0.75\nB3,-1.5\nB4,-2.25\n",
        )
        .unwrap();
        shop
    }

    pub fn add(&self, request: &ImportRequest, text: &str) -> Result<Preview> {
        self.import(
            &[Source::new("lot.csv", text)],
            request,
            &Control::default(),
        )
    }

    pub fn plan(&self, options: Options) -> Plan {
        let batches = self.product("P").unwrap().batches_named(&[]).unwrap();
        Plan::solve(
            self.problem("P", &batches, Overrides::default(), &Control::default())
                .unwrap()
                .into(),
            options,
            &Control::default(),
        )
        .unwrap()
    }

    pub fn draft(&self) -> RunId {
        self.save_draft("P", &self.plan(Options::default()))
            .unwrap()
    }

    pub fn released(&self) -> RunId {
        let run = self.draft();
        self.release(run, "").unwrap();
        run
    }

    pub fn state(&self, serial: &str) -> LensState {
        self.find_lens(serial, None).unwrap().state
    }

    pub fn states<const N: usize>(&self, serials: [&str; N]) -> [LensState; N] {
        serials.map(|serial| self.state(serial))
    }

    pub fn change(&self, serial: &str, action: LensAction) -> Result<String> {
        let lens = self.find_lens(serial, None)?;
        Ok(self.change_lenses(&[lens.id], action, "test")?.summary)
    }

    /// Returns what was logged.
    pub fn repair_as_recommended(&self, run: RunId) -> String {
        let repairs = self.repairs(run, None, None, &Control::default()).unwrap();
        self.repair(&repairs, &repairs.proposals[0], "").unwrap()
    }

    pub fn scans(&self, mut desk: Desk, texts: &[&str]) -> Desk {
        for text in texts {
            desk.handle(self, Request::Scan(text.to_string()), &Control::default());
        }
        desk
    }

    /// Desks that exist at the same time are different stations.
    pub fn desk(&self, run: RunId) -> Desk {
        self.scans(Desk::default(), &[&Code::Run(run).to_string()])
    }

    /// Each built set's own serial, or nothing.
    pub fn labels(&self) -> Vec<String> {
        let assemblies = self.assemblies("P", None).unwrap().into_iter();
        assemblies
            .map(|assembly| assembly.serial.unwrap_or_default())
            .collect()
    }

    pub fn serials(&self, run: RunId) -> Vec<String> {
        let Plan {
            problem, solution, ..
        } = self.run(run).unwrap().plan;
        solution
            .sets
            .iter()
            .map(|set| {
                set.iter()
                    .enumerate()
                    .map(|(p, pick)| problem.lens(p, pick.lens).serial.clone())
                    .collect()
            })
            .collect()
    }

    pub fn assert_verifies(&self) {
        assert_eq!(
            self.verify(None, &Control::default()).unwrap().faults,
            [""; 0]
        );
    }
}
