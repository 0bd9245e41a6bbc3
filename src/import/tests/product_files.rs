//! Product files and tables of limits.

use crate::import::Source;
use crate::import::strict::product_file::{self, Spec};

#[test]
fn bad_limits_and_product_files_give_their_line_and_cause() {
    let cases = [
        (
            "spec.csv",
            "component,target,tolerance\nx,0,1\ny,0,0\n",
            "spec.csv, line 3: component y: the tolerance must be above zero",
        ),
        (
            "spec.csv",
            "component,target,tolerance\nx,zero,1\n",
            "line 2, column target",
        ),
        (
            "spec.csv",
            "component,target,tolerance\nx,0\n",
            "line 2: component x: the tolerance is missing",
        ),
        (
            "spec.csv",
            "component,target,tolerence\nx,0,1\n",
            "line 1: the header has a column tolerence",
        ),
        (
            "spec.csv",
            "component,target,tolerance\nx,0,1\nX,0,2\n",
            "line 3: component X: X is listed twice",
        ),
        (
            "p.toml",
            "[[component]]\nname = \"x\"\n\n[[component]]\nname = \"y\"\ntolerance = -1\n",
            "p.toml, line 6: component y: the tolerance",
        ),
        (
            "p.toml",
            "[[component]]\nname = \"x\"\ntolerence = 1\n",
            "line 3: unknown field `tolerence`",
        ),
        (
            "p.toml",
            "[[component]]\nname = \"x\"\nupper = nan\n",
            "line 3",
        ),
        ("p.toml", "zernike = \"zygo\"\n", "line 1"),
        (
            "p.toml",
            "[[position]]\nname = \"A\"\nsteps = 0\n",
            "line 3: position A: steps",
        ),
        ("p.toml", "format = 3\n", "newer lenspair"),
        ("p.toml", "\n\n[[component\n", "line 3"),
    ];
    for (name, text, expected) in cases {
        let message = Spec::read(&Source::new(name, text))
            .err()
            .unwrap()
            .to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_product_file_survives_being_written_and_read() {
    let mut definition = product_file::parse(
        "camera",
        include_str!("../../../resources/samples/camera.toml"),
    )
    .unwrap();
    definition.position_mut("E1").matrix = product_file::sensitivities(&Source::new(
        "m.csv",
        "component,sag,\"wedge, x\"\nZ4,0.1,0\nZ5,2,-3\n",
    ))
    .unwrap();
    assert_eq!(
        definition.position("E1").unwrap().matrix["wedge, x"]["Z5"],
        -3.0
    );
    assert_eq!(
        product_file::parse("again", &product_file::write(&definition).unwrap()).unwrap(),
        definition
    );
}
