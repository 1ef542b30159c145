//! The editors' files keep up with the compiler.

mod support;

use serde_json::{Value, json};
use support::project;
use symjit_frontend::LANGUAGES;
use symjit_frontend::sym::{KEYWORDS, OPERATOR_WORDS, TYPE_NAMES};

fn read(name: &str) -> String {
    std::fs::read_to_string(project().join("editors").join(name)).unwrap()
}

#[test]
fn the_grammars_have_every_reserved_word() {
    for grammar in ["vscode/sym.tmLanguage.json", "vim/syntax/sym.vim", "jedit/sym.xml"] {
        let text = read(grammar).replace(r"\\b", " ");
        let words: Vec<&str> = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();
        for word in KEYWORDS.iter().chain(&OPERATOR_WORDS).chain(&TYPE_NAMES) {
            assert!(words.contains(word), "{grammar} lacks `{word}`");
        }
    }
}

#[test]
fn the_clients_of_the_server_know_every_language() {
    let parse = |name: &str| serde_json::from_str::<Value>(&read(&format!("vscode/{name}"))).unwrap();
    let contributed = &parse("package.json")["contributes"];
    for (index, language) in LANGUAGES.iter().enumerate() {
        let extensions: Vec<String> = language.extensions.iter().map(|it| format!(".{it}")).collect();
        let listed = &contributed["languages"][index];
        assert_eq!((&listed["id"], &listed["extensions"]), (&json!(language.name), &json!(extensions)));
        assert_eq!(parse("package.json")["activationEvents"][index], format!("onLanguage:{}", language.name));
        let detection = format!("*{} setlocal filetype={}\n", extensions.join(",*"), language.name);
        assert!(read("vim/ftdetect/symjit.vim").contains(&detection));
    }
    assert_eq!(parse(contributed["grammars"][0]["path"].as_str().unwrap())["scopeName"], "source.sym");
    assert!(parse(contributed["languages"][0]["configuration"].as_str().unwrap())["indentationRules"].is_object());
}
