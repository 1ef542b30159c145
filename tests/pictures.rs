//! The pictures of a Gameparser game, on a terminal and off it.

mod support;

use image::{Rgb, RgbImage};
use support::terminal::Terminal;
use support::{ENGINES, Engine, Sandbox};

const HALL: &str = "event Hall { init { } run { write(\"in the hall\") } }\n";
const RAIN: [u8; 3] = [1, 2, 200];
const SUN: [u8; 3] = [250, 240, 3];

fn game(statements: &str) -> Sandbox {
    let sandbox = Sandbox::with("game.gp", format!("{HALL}{statements}\n"));
    sandbox.write("images/sky/notes.txt", "This is no picture.");
    for (name, colour) in [("rain.png", RAIN), ("sky/sun.PNG", SUN)] {
        RgbImage::from_pixel(4, 2, Rgb(colour)).save(sandbox.path("images").join(name)).unwrap();
    }
    sandbox
}

fn assert_shows(terminal: &mut Terminal, [red, green, blue]: [u8; 3]) {
    let screen = terminal.until("Press Enter or Escape");
    assert!(screen.contains(&format!("38;2;{red};{green};{blue};")), "{screen:?}");
    terminal.press("\r").until("in the hall");
}

#[test]
fn a_picture_is_named_by_any_expression() {
    for engine in ENGINES {
        let sandbox =
            game("load(Hall, \"rain.png\")\nfor name in [\"sky/sun.PNG\", \"rain\" + \".png\"] { load(Hall, name) }");
        let command = sandbox.launcher(engine, "game.gp");
        if engine == Engine::Build {
            std::fs::remove_dir_all(sandbox.path("images")).unwrap();
        }
        let mut terminal = Terminal::start(&sandbox, command);
        [RAIN, SUN, RAIN].into_iter().for_each(|colour| assert_shows(&mut terminal, colour));
        assert_eq!(terminal.status(), Some(0));
    }
}

#[test]
fn only_a_game_that_computes_a_name_carries_the_whole_folder() {
    let carries_sun = |statement| {
        let sandbox = game(statement);
        sandbox.symjit(&["build", "game.gp"]).prints("");
        std::fs::read(sandbox.path("game")).unwrap().windows(24).any(|pixels| pixels == SUN.repeat(8))
    };
    assert!(!carries_sun("load(Hall, \"rain.png\")") && carries_sun("load(Hall, read())"));
}

#[test]
fn a_missing_picture_is_a_warning() {
    let ran =
        game("name = \"snow\"\nload(Hall, name + \".png\")\nload(Hall, \"rain\" + \".png\")").run_everywhere("game.gp");
    ran.prints("in the hall\nin the hall\n");
    assert_eq!(ran.stderr, "warning: cannot show `snow.png`: `images` had no such picture\n");
    game("load(Hall, \"snow.png\")").run_everywhere("game.gp").fails(0, "game.gp:2:12: warning: cannot show");
    let bare = Sandbox::with("game.gp", format!("{HALL}load(Hall, read())"));
    bare.symjit(&["build", "game.gp"]).fails(0, "game.gp:2:12: warning: there are no pictures in `images`");
}

#[test]
fn the_name_must_be_a_string() {
    let ran = game("load(Hall, 7)").run_everywhere("game.gp");
    ran.fails(1, "game.gp:2:12: error: the name of a picture must be a string");
}
