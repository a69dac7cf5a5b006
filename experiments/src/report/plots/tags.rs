//! Short texts beside points, where they cover nothing.

use super::axis::Frame;
use super::canvas::{Align, Canvas, Point};
use super::palette::INK;
use super::text::{SMALL, width};

/// From a point to its tag, which clears the point's marker.
const GAP: f64 = 4.0;
/// The sides of a point that are tried, in order.
const SIDES: [Point; 8] = [
    (1.0, 0.0),
    (1.0, -1.0),
    (0.0, -1.0),
    (-1.0, 0.0),
    (-1.0, 1.0),
    (0.0, 1.0),
    (1.0, 1.0),
    (-1.0, -1.0),
];

/// A rectangle, by its middle and half its width and height.
struct Patch(Point, Point);

impl Patch {
    fn meets(&self, Patch(middle, half): &Patch) -> bool {
        let Patch(own, own_half) = self;
        (own.0 - middle.0).abs() < own_half.0 + half.0
            && (own.1 - middle.1).abs() < own_half.1 + half.1
    }

    fn is_within(&self, frame: &Frame) -> bool {
        let Patch((x, y), half) = self;
        (frame.left + half.0..frame.right - half.0).contains(x)
            && (frame.top + half.1..frame.bottom - half.1).contains(y)
    }
}

/// A tag that finds no room between the `paths` and the earlier tags is left out.
pub fn draw<'a>(
    canvas: &mut Canvas,
    frame: &Frame,
    paths: &[Vec<Point>],
    tags: impl Iterator<Item = (Point, &'a str)>,
) {
    let mut taken = Vec::from_iter(paths.iter().flatten().map(|&at| Patch(at, (2.5, 2.5))));
    for pair in paths.iter().flat_map(|path| path.windows(2)) {
        let ((x, y), (dx, dy)) = (pair[0], (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
        let dots = (dx.hypot(dy) / 2.0).ceil();
        let shares = (1..dots as usize).map(|dot| dot as f64 / dots);
        taken.extend(shares.map(|share| Patch((x + share * dx, y + share * dy), (0.5, 0.5))));
    }
    for ((x, y), text) in tags {
        let half = (width(text, SMALL) / 2.0, 0.45 * SMALL);
        let beside = |(right, down): Point| {
            let gap = GAP / right.hypot(down);
            Patch((x + right * (gap + half.0), y + down * (gap + half.1)), half)
        };
        let is_free =
            |patch: &Patch| patch.is_within(frame) && !taken.iter().any(|t| t.meets(patch));
        if let Some(patch) = SIDES.into_iter().map(beside).find(is_free) {
            canvas.text(text, patch.0, Align::Centre, SMALL, INK);
            taken.push(patch);
        }
    }
}
