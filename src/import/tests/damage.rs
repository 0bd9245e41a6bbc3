//! Damaged files end in a problem or in whole lenses, and their numbers still add up.

use super::workbooks::{ODS, XLS, workbook};
use super::*;
use crate::model::testing::seeds;

const TEXTS: [&str; 7] = [
    zernike::ZEMAX,
    qdas::SAMPLE,
    "T;x\nsn;x [nm];y\nSoll;1;2\nA;0,5;1\nB;2;3\nMean;1;2\n",
    "sn,feature,value,nominal\nA,x,1,0\nA,y,2,0\n",
    "Term,L1,L2\nZ4,1,2\nZ5,3,4\n",
    "Lot: 7\nSN: A1\nx: 1 mm\nSN: A2\nx: 2 mm\n",
    "Fit\nj,n,m,Coefficient\n3,2,-2,1\n4,2,0,2\n5,2,2,3\nMap\n1,2\n",
];
const TELLING_BYTES: &[u8] = b",;\t\n\" #.-eK/Z:=0\x0F\x14";

#[test]
fn damaged_files_give_whole_lenses_or_a_problem() {
    let texts = TEXTS.map(|text| text.as_bytes().to_vec());
    let samples = [&texts[..], &[workbook(&["Data"]), XLS.into(), ODS.into()]].concat();
    for seed in seeds(1500) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bytes = samples[random.usize(..samples.len())].clone();
        for _ in 0..random.usize(1..6) {
            let place = random.usize(..bytes.len());
            let telling = TELLING_BYTES[random.usize(..TELLING_BYTES.len())];
            match random.u8(..4) {
                0 => _ = bytes.remove(place),
                1 => bytes[place] = random.u8(..),
                _ => bytes.insert(place, telling),
            }
        }
        let table = read_files(&[("a", &bytes)], &Mapping::default());
        let context = || format!("seed {seed}: {}", summary(&table));
        assert!(
            table.findings.has_problems() || !table.lenses.is_empty(),
            "{}",
            context()
        );
        assert!(
            !summary(&table).contains("a fault in lenspair"),
            "{}",
            context()
        );
        let values = table.lenses.iter().flat_map(|lens| &lens.values);
        assert_eq!(
            values.filter(|value| value.is_finite()).count(),
            table.account.values,
            "{}",
            context()
        );
        assert_eq!(
            table.lenses.len() * table.reading.measured.len(),
            table.account.values,
            "{}",
            context()
        );
    }
}
