//! One palette for every view, which stays apart under the common kinds of colour blindness.

/// A colour by its role, so that it can suit a light or a dark background.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Colour {
    /// A place in the palette.
    Nth(u8),
    /// That of text.
    Ink,
    /// For what is idle, free or left over.
    Muted,
    /// From nearly the background at 0 to the strongest at 1.
    Ramp(f32),
    /// A place in the palette, mixed with the background.
    Faint(u8),
    /// A grey, from nearly the background at 0 to the strongest at 1.
    Baseline(f32),
}

/// Okabe and Ito's hues, then three of Tol's, each for a light and a dark background.
const PALETTE: [[u32; 2]; 10] = [
    [0x0072B2, 0x3D9BDB],
    [0xE69F00, 0xE69F00],
    [0x009E73, 0x1DB58A],
    [0xCC79A7, 0xCC79A7],
    [0x56B4E9, 0x9AD4F5],
    [0xD55E00, 0xE8732A],
    [0xC9BC1F, 0xF0E442],
    [0x332288, 0x8C7FE0],
    [0x882255, 0xB5487F],
    [0x117733, 0x5A9E4B],
];

impl Colour {
    pub(crate) const MAIN: Self = Self::Nth(0);
    pub(crate) const COMPUTING: Self = Self::Nth(0);
    pub(crate) const WAITING: Self = Self::Nth(1);
    pub(crate) const TRANSFER: Self = Self::Nth(2);
    pub(crate) const MEMORY: Self = Self::Nth(3);
    pub(crate) const DISK: Self = Self::Nth(4);
    /// Failed, rejected or late.
    pub(crate) const BAD: Self = Self::Nth(5);
    pub(crate) const ENERGY: Self = Self::Nth(6);

    pub(crate) const BASELINE: Self = Self::Baseline(0.35);
    /// The places in the palette that waits, transfers and failures do not have.
    pub(crate) const WORKLOADS: [u8; 7] = [0, 3, 4, 7, 8, 6, 9];

    /// The colour of the tasks of the workload at `index`. The last one is also that of all later workloads.
    pub(crate) fn workload(index: usize) -> Self {
        Self::Nth(Self::WORKLOADS[index.min(Self::WORKLOADS.len() - 1)])
    }

    /// The colour of the VM group at `index`. Those of waiting, transfers and failures come last.
    pub(crate) fn vm(index: usize) -> Self {
        Self::Nth([7, 3, 4, 8, 6, 9, 0, 2, 1, 5][index % PALETTE.len()])
    }

    pub(crate) fn faint(self) -> Self {
        if let Self::Nth(index) = self { Self::Faint(index) } else { Self::BASELINE }
    }

    /// The colour of the thing at `index` in the model's list of its kind: a link or a variant.
    pub(crate) fn nth(index: usize) -> Self {
        Self::Nth((index % PALETTE.len()) as u8)
    }

    pub(crate) fn rgb(self, dark: bool) -> [u8; 3] {
        let pick = |pair: [u32; 2]| {
            let [_, red, green, blue] = pair[usize::from(dark)].to_be_bytes();
            [red, green, blue]
        };
        let mix = |from: [u8; 3], to: [u8; 3], part: f32| {
            [0, 1, 2].map(|at| (f32::from(from[at]) * (1.0 - part) + f32::from(to[at]) * part).round() as u8)
        };
        match self {
            Self::Faint(index) => mix(pick([0xFFFFFF, 0x21262E]), Self::Nth(index).rgb(dark), 0.38),
            Self::Baseline(level) => mix(pick([0xECEAE6, 0x35363A]), pick([0xA8A39A, 0x85837E]), level.clamp(0.0, 1.0)),
            Self::Nth(index) => pick(PALETTE[usize::from(index) % PALETTE.len()]),
            Self::Ink => pick([0x22272E, 0xE4E7EB]),
            Self::Muted => pick([0xC5CBD3, 0x505762]),
            Self::Ramp(level) => {
                let stops = [[0xEEF3F9, 0x2A3340], [0x62A8D8, 0x2670A8], [0x083D7C, 0xB4E1FF]].map(pick);
                let place = level.clamp(0.0, 1.0) * 2.0;
                if place < 1.0 { mix(stops[0], stops[1], place) } else { mix(stops[1], stops[2], place - 1.0) }
            }
        }
    }

    /// Whether black text reads better on this colour than white.
    pub(crate) fn is_light(self, dark: bool) -> bool {
        let [red, green, blue] = self.rgb(dark).map(f32::from);
        0.299 * red + 0.587 * green + 0.114 * blue > 128.0
    }

    /// As `#rrggbb`, for a light background.
    pub(crate) fn hex(self) -> String {
        let [red, green, blue] = self.rgb(false);
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}
