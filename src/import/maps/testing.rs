//! Synthetic maps, written in every format.

use hdf5_writer::{AttributeBuilder, DatasetBuilder, Hdf5Builder, WriteOptions};

use crate::import::Source;
use crate::import::mapping::maps::MapOptions;
use crate::model::lenses::treatment::Flip;
use crate::model::zernike::Convention;

pub const WAVELENGTH_NM: f64 = 632.8;

/// None of them is the usual one, so that a reader which ignores it fails.
const SCALE_FACTOR: f64 = 0.25;
const OBLIQUITY: f64 = 1.5;
const STEPS_PER_FRINGE: f64 = 131_072.0;
const NM_PER_FRINGE: f64 = WAVELENGTH_NM * SCALE_FACTOR * OBLIQUITY;
const ZYGO_NO_DATA: i32 = 2_147_483_640;

/// The height of Fringe terms from Z1 on.
pub fn fringe(coefficients: &[f64]) -> impl Fn(f64, f64) -> f64 + Copy {
    move |x, y| {
        let terms = (1..).filter_map(|index| Convention::Fringe.term(index));
        let each = terms.zip(coefficients).filter(|(_, size)| **size != 0.0);
        each.map(|(term, size)| size * Convention::Fringe.value(term, x, y))
            .sum()
    }
}

pub fn two_faces(flip: Flip) -> MapOptions {
    MapOptions {
        names: Some("{serial}_S{face}".into()),
        flip: Some(flip),
        ..MapOptions::default()
    }
}

#[derive(Clone)]
pub struct Made {
    pub columns: usize,
    pub rows: usize,
    /// In nm, from the top row.
    pub heights: Vec<f64>,
    pub origin: [u16; 2],
    pub pixel_mm: f64,
}

impl Made {
    /// A disc of that radius in pixels, with a margin that is wider on the right. `height` is over
    /// the unit disc.
    pub fn disc(radius: usize, mut height: impl FnMut(f64, f64) -> f64) -> Self {
        let columns = 2 * radius + 6;
        let rows = 2 * radius + 3;
        let at = |pixel: usize| {
            let right = (pixel % columns) as f64 - (radius + 1) as f64;
            let up = (radius + 1) as f64 - (pixel / columns) as f64;
            let radius = radius as f64;
            match right * right + up * up <= radius * radius {
                true => height(right / radius, up / radius),
                false => f64::NAN,
            }
        };
        Self {
            columns,
            rows,
            heights: (0..columns * rows).map(at).collect(),
            origin: [7, 11],
            pixel_mm: 0.25,
        }
    }

    /// `from` gives the column and row here of a pixel there.
    fn rearranged(
        &self,
        [columns, rows]: [usize; 2],
        from: impl Fn(usize, usize) -> [usize; 2],
    ) -> Self {
        let at = |pixel: usize| {
            let [column, row] = from(pixel % columns, pixel / columns);
            self.heights[row * self.columns + column]
        };
        Self {
            columns,
            rows,
            heights: (0..columns * rows).map(at).collect(),
            ..*self
        }
    }

    /// By a quarter, counter-clockwise: the right edge becomes the top.
    pub fn turned(&self) -> Self {
        self.rearranged([self.rows, self.columns], |column, row| {
            [self.columns - 1 - row, column]
        })
    }

    pub fn left_for_right(&self) -> Self {
        self.rearranged([self.columns, self.rows], |column, row| {
            [self.columns - 1 - column, row]
        })
    }

    pub fn top_for_bottom(&self) -> Self {
        self.rearranged([self.columns, self.rows], |column, row| {
            [column, self.rows - 1 - row]
        })
    }

    fn phases(&self) -> impl Iterator<Item = i32> {
        self.heights.iter().map(|height| match height.is_nan() {
            true => ZYGO_NO_DATA,
            false => (height / NM_PER_FRINGE * STEPS_PER_FRINGE).round() as i32,
        })
    }

    pub fn source(&self, name: &str) -> Source {
        Source::new(name, self.metropro())
    }

    pub fn metropro(&self) -> Vec<u8> {
        const HEADER: usize = 4096;
        const FRAMES: usize = 24;
        let mut bytes = vec![0; HEADER + FRAMES];
        let mut put =
            |place: usize, field: &[u8]| bytes[place..][..field.len()].copy_from_slice(field);
        put(0, b"\x88\x1B\x03\x71");
        put(6, &(HEADER as u32).to_be_bytes());
        put(60, &(FRAMES as u32).to_be_bytes());
        let area = [
            self.origin[0],
            self.origin[1],
            self.columns as u16,
            self.rows as u16,
        ];
        put(64, area.map(u16::to_be_bytes).as_flattened());
        put(72, &(4 * self.heights.len() as u32).to_be_bytes());
        let reals = [
            (164, SCALE_FACTOR),
            (168, WAVELENGTH_NM / 1e9),
            (176, OBLIQUITY),
            (184, self.pixel_mm / 1e3),
        ];
        for (place, real) in reals {
            put(place, &(real as f32).to_be_bytes());
        }
        put(218, &2_u16.to_be_bytes());
        bytes.extend(self.phases().flat_map(i32::to_be_bytes));
        bytes
    }

    fn zygo_header(&self, kind: &str) -> String {
        let Self {
            columns,
            rows,
            origin: [left, top],
            ..
        } = self;
        format!(
            "Zygo {kind} Data File - Format 2\r\n1 9 0 0 \"date\"\r\n0 0 2 1 1 255\r\n{left} {top} {columns} {rows}\r\n\
             \"\"\r\n\"P7  \"\r\n\"\"\r\n0 {SCALE_FACTOR} {:e} 0 {OBLIQUITY} 0 {:e} 0\r\n0 0 0 0 0 0 \"\"\r\n\
             0 0 0 0 0 0 0 0 0 0\r\n2 0 0 0 0 0 0 0 0\r\n0 \"\"\r\n1 0\r\n\"\"\r\n#\r\n",
            WAVELENGTH_NM / 1e9,
            self.pixel_mm / 1e3
        )
    }

    pub fn zygo_ascii(&self) -> Vec<u8> {
        let phases: String = self.phases().map(|phase| format!("{phase}\r\n")).collect();
        format!("{}17 18\r\n#\r\n{phases}#\r\n", self.zygo_header("ASCII")).into()
    }

    pub fn zygo_xyz(&self) -> Vec<u8> {
        let [left, top] = self.origin.map(usize::from);
        let line = |(pixel, height): (usize, &f64)| {
            let column = left + pixel % self.columns;
            let row = top + pixel / self.columns;
            match height.is_nan() {
                true => format!("{column} {row} No Data\r\n"),
                false => format!("{column} {row} {:.6}\r\n", height / 1e3),
            }
        };
        let lines: String = self.heights.iter().enumerate().map(line).collect();
        format!("{}{lines}#\r\n", self.zygo_header("XYZ")).into()
    }

    pub fn code_v(&self) -> Vec<u8> {
        let value = |height: &f64| match height.is_nan() {
            true => "-9999999\n".into(),
            false => format!("{:.0}\n", height / WAVELENGTH_NM * 1e6),
        };
        let values: String = self.heights.iter().map(value).collect();
        let size = format!("{} {}", self.columns, self.rows);
        format!("! synthetic\ntitle\nGRD {size} SUR WVL 0.6328 SSZ 1e6 NDA -9999999\n{values}")
            .into()
    }

    fn dataset(&self, path: &str, nm_per_value: f64, no_data: f32) -> DatasetBuilder {
        let value = |height: &f64| {
            if height.is_nan() {
                no_data
            } else {
                (height / nm_per_value) as f32
            }
        };
        let values: Vec<_> = self.heights.iter().map(value).collect();
        DatasetBuilder::typed_data(path, [self.rows as u64, self.columns as u64], &values).unwrap()
    }

    fn datx_in(&self, unit: &str, nm_per_value: f64) -> Vec<u8> {
        let surface = self
            .dataset("Data/Surface/{1}", nm_per_value, f32::MAX)
            .attribute(number("Wavelength", WAVELENGTH_NM / 1e9))
            .attribute(number("Interferometric Scale Factor", SCALE_FACTOR))
            .attribute(number("Obliquity Factor", OBLIQUITY))
            .attribute(AttributeBuilder::vlen_strings("Unit", &[unit]).unwrap());
        encoded(Hdf5Builder::new().dataset(surface))
    }

    pub fn datx_in_fringes(&self) -> Vec<u8> {
        self.datx_in("Fringes", NM_PER_FRINGE)
    }

    pub fn datx_in_nanometres(&self) -> Vec<u8> {
        self.datx_in("NanoMeters", 1.0)
    }

    pub fn four_sight(&self) -> Vec<u8> {
        let data = self.dataset("measurement0/genraw/data", WAVELENGTH_NM, f32::MAX);
        let stated = [
            AttributeBuilder::fixed_string("wavelength", "632.79998 nm"),
            AttributeBuilder::fixed_string("height_units", "wv"),
            number("wedge", 0.5),
        ];
        let add =
            |file: Hdf5Builder, attribute| file.group_attribute("measurement0/genraw", attribute);
        encoded(
            stated
                .into_iter()
                .fold(Hdf5Builder::new().dataset(data), add),
        )
    }

    pub fn four_d_focus(&self) -> Vec<u8> {
        let data = self.dataset("Measurement/SurfaceInWaves/Data", WAVELENGTH_NM, f32::NAN);
        let wavelength = number("WavelengthInNanometers", WAVELENGTH_NM);
        encoded(
            Hdf5Builder::new()
                .dataset(data)
                .group_attribute("Measurement", wavelength),
        )
    }

    pub fn in_every_format(&self) -> [(&'static str, Vec<u8>); 8] {
        [
            ("a.dat", self.metropro()),
            ("a.asc", self.zygo_ascii()),
            ("a.xyz", self.zygo_xyz()),
            ("a.int", self.code_v()),
            ("a.datx", self.datx_in_fringes()),
            ("a.DATX", self.datx_in_nanometres()),
            ("a.h5", self.four_sight()),
            ("a.4D", self.four_d_focus()),
        ]
    }
}

fn number(name: &str, value: f64) -> AttributeBuilder {
    AttributeBuilder::vector(name, &[value]).unwrap()
}

fn encoded(file: Hdf5Builder) -> Vec<u8> {
    file.into_plan()
        .unwrap()
        .encode(WriteOptions::default())
        .unwrap()
}
