use std::f32::consts::PI;

use super::*;

const SIDE: u32 = 200;
const SCALE: f32 = 2.0;

fn square(content: &str) -> String {
    format!(r#"<svg width="100" height="100">{content}</svg>"#)
}

fn painted(content: &str) -> Result<Painter, Error> {
    let svg = square(content);
    let document = roxmltree::Document::parse(&svg).unwrap();
    let mut painter = Painter::new(Canvas::white(SIDE, SIDE));
    let root = Element::new(document.root_element())?;
    painter.paint(root, Transform::scale(SCALE, SCALE))?;
    Ok(painter)
}

/// The area of black ink, and its centre, in the SVG's units.
fn ink(content: &str) -> (f32, (f32, f32)) {
    let (mut area, mut x, mut y) = (0.0, 0.0, 0.0);
    for (index, pixel) in (0..).zip(painted(content).unwrap().canvas.pixels) {
        let darkness = 1.0 - f32::from(pixel[0]) / 255.0;
        area += darkness;
        x += darkness * ((index % SIDE) as f32 + 0.5) / SCALE;
        y += darkness * ((index / SIDE) as f32 + 0.5) / SCALE;
    }
    (area / SCALE / SCALE, (x / area, y / area))
}

fn assert_ink(content: &str, area: f32, centre: (f32, f32)) {
    let (found, (x, y)) = ink(content);
    assert!((found / area - 1.0).abs() < 0.02, "{content}: {found}");
    assert!(
        (x - centre.0).hypot(y - centre.1) < 0.2,
        "{content}: {x}, {y}"
    );
}

fn stroke(data: &str, more: &str) -> String {
    format!(r#"<path d="{data}" fill="none" stroke="black" stroke-width="10" {more}/>"#)
}

#[test]
fn lines_and_dots_have_their_area_and_place() {
    let round = r#"stroke-linecap="round""#;
    let dot = PI * 25.0;
    assert_ink(&stroke("M20 30 80 30", ""), 600.0, (50.0, 30.0));
    assert_ink(&stroke("M20 30 80 30", round), 600.0 + dot, (50.0, 30.0));
    assert_ink(&stroke("M20 30h0M60 70h0", round), 2.0 * dot, (40.0, 50.0));
    let dot_on_line = stroke("M50 30h0M20 30 80 30M50 30h0", round);
    assert_ink(&dot_on_line, 600.0 + dot, (50.0, 30.0));
    let pale = stroke("M20 30 80 30", r#"stroke-opacity="0.4""#);
    assert_ink(&pale, 240.0, (50.0, 30.0));
    let dashed = stroke("M20 30 80 30", r#"stroke-dasharray="10 20""#);
    assert_ink(&dashed, 200.0, (40.0, 30.0));
}

#[test]
fn shapes_are_moved_turned_and_cut_at_the_edge() {
    let turned = r#"<rect x="10" y="10" width="20" height="10" transform="rotate(90 10 10)"/>"#;
    let moved = format!(r#"<g transform="translate(30 40)">{turned}</g>"#);
    assert_ink(&moved, 200.0, (35.0, 60.0));
    assert_ink(r#"<path d="M-10 -10H10V20H-10z"/>"#, 200.0, (5.0, 10.0));
    assert_ink(r#"<path d="M90 80H110V120H90z"/>"#, 200.0, (95.0, 90.0));
}

#[test]
fn text_stands_on_its_baseline_at_its_anchor() {
    let centre = |anchor: &str| {
        let place = format!(r#"x="50" y="50" text-anchor="{anchor}""#);
        ink(&format!("<text {place}>\nHH\n</text>")).1
    };
    let (x, y) = centre("middle");
    assert!((x - 50.0).abs() < 0.2 && (42.0..46.0).contains(&y));
    assert!(centre("start").0 > 58.0 && centre("end").0 < 42.0);
}

#[test]
fn turned_text_keeps_its_anchor() {
    for anchor in ["start", "middle", "end"] {
        let text = |degrees: f32| {
            let place = format!(r#"x="45" y="55" transform="rotate({degrees} 45 55)""#);
            format!(r#"<text {place} text-anchor="{anchor}">HHH</text>"#)
        };
        let (area, (x, y)) = ink(&text(0.0));
        let (along, down) = (x - 45.0, y - 55.0);
        for degrees in [-90.0_f32, -45.0] {
            let (sin, cos) = degrees.to_radians().sin_cos();
            let centre = (
                45.0 + along * cos - down * sin,
                55.0 + along * sin + down * cos,
            );
            assert_ink(&text(degrees), area, centre);
        }
    }
}

#[test]
fn only_other_scripts_are_lacking() {
    for style in ["", r#"font-weight="bold""#, r#"font-style="italic""#] {
        let lacks = |text: &str| {
            let svg = square(&format!("<g><text {style}>{text}</text></g>"));
            draw(&svg, |_| 10.0, None).unwrap().lacks_characters
        };
        assert!(!lacks("Łódź ğ ệ Ηρεμία Покой ² − ± ≤ η × … “ ”"));
        assert!(lacks("安静") && lacks("מנוחה") && lacks("راحة"));
    }
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    for content in [
        "<circle/>",
        "<text><tspan>2</tspan></text>",
        r#"<path opacity="0.5"/>"#,
        r#"<path fill="teal"/>"#,
        r#"<g transform="scale(2)"/>"#,
    ] {
        assert!(matches!(painted(content), Err(Error::Unsupported(_))));
    }
}

#[test]
fn an_earlier_picture_is_used_only_for_the_same_figure_and_size() {
    let png = |content: &str, millimetres: f32, earlier| {
        draw(&square(content), |_| millimetres, earlier)
            .unwrap()
            .png
    };
    let (line, other) = (stroke("M20 30 80 30", ""), stroke("M20 30 80 31", ""));
    // The mark shows that it was not drawn anew.
    let mut marked = png(&line, 10.0, None);
    marked[0] = 0;
    let given = || Some(marked.clone());
    assert_eq!(png(&line, 10.0, given()), marked);
    assert_eq!(png(&other, 10.0, given()), png(&other, 10.0, None));
    assert_eq!(png(&line, 11.0, given()), png(&line, 11.0, None));
}

#[test]
fn every_pixel_is_covered_as_in_zenos_own_mask() {
    let data = "M10.3 12.7 150.2 30.1 90.5 180.9zM60 40 100.5 120 120 45zM20 150Q5 199 70 190z";
    let mut mask = zeno::Mask::new(data);
    let (expected, _) = mask.size(SIDE, SIDE).render();
    let mut canvas = Canvas::white(SIDE, SIDE);
    let ink = canvas::Ink {
        colour: [0; 3],
        opacity: 1.0,
        is_crisp: false,
    };
    let path: Vec<_> = zeno::PathData::commands(&data).collect();
    canvas.paint(&path, zeno::Fill::NonZero.into(), Transform::IDENTITY, ink);
    for (index, (pixel, coverage)) in canvas.pixels.iter().zip(expected).enumerate() {
        // The two cut the curve into different straight pieces, up to a quarter pixel apart.
        let is_near_curve = index / SIDE as usize >= 149;
        let most = if is_near_curve { 64 } else { 3 };
        assert!((u8::MAX - pixel[0]).abs_diff(coverage) <= most, "{index}");
    }
}

#[test]
fn the_file_holds_every_row() {
    let content = r#"<rect y="50" width="100" height="50"/>"#;
    let picture = draw(&square(content), |_| 25.4, None).unwrap();
    let start = picture.png.windows(4).position(|kind| kind == b"IDAT");
    let data = &picture.png[start.unwrap() + 4..];
    let rows = miniz_oxide::inflate::decompress_to_vec_zlib(data).unwrap();
    let (mut grey, mut column) = (0_u8, Vec::new());
    for row in rows.chunks(1 + 3 * 300) {
        grey = grey.wrapping_add(row[900]);
        column.push(grey);
    }
    assert_eq!(column, [[u8::MAX; 150], [0; 150]].concat());
}
