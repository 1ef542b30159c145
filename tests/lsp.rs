//! `symjit lsp`, over its protocol.

mod support;

use serde_json::{Value, json};
use support::client::Client;

const SHAPES: &str = r#"@/Square
    Float side
    $/init(length)
        side = length
    \$
    # The room inside.
    $/area()
        return self.side * side
    \$
\@
@/Dot
    $/init()
    \$
    $/area()
        return 0
    \$
\@
$/total(items)
    result = 0.0
    ../ item : items
        result += item.area()
    \..
    return result
\$
square = Square.init(2)
result = total([square, Dot.init()])
<< "😀", result, sqrt(square.area())
"#;

fn with_shapes(more: &str) -> Client {
    let mut client = Client::start();
    assert_eq!(client.open("a.sym", &format!("{SHAPES}{more}")).is_empty(), more.is_empty());
    client
}

fn range(range: &Value) -> String {
    format!("{}:{}-{}", range["start"]["line"], range["start"]["character"], range["end"]["character"])
}

fn ranges(list: &Value) -> Vec<String> {
    list.as_array().unwrap().iter().map(|it| range(&it["range"])).collect()
}

fn hover(client: &mut Client, at: [usize; 2]) -> String {
    let text = client.ask("hover", "a.sym", at)["contents"]["value"].clone();
    text.as_str().unwrap_or_default().replace("```sym\n", "").replace("\n```", "")
}

fn labels(client: &mut Client, at: [usize; 2]) -> Vec<String> {
    let items = client.ask("completion", "a.sym", at);
    items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_life_of_the_server() {
    let mut client = Client::connect();
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32002);
    assert_eq!(client.exit(), Some(1));

    let mut client = Client::start();
    client.send("{ not json");
    assert_eq!(client.receive(|_| true)["error"]["code"], -32700);
    client.notify("textDocument/didOpen", json!(3));
    assert_eq!(client.request("nonsense", Value::Null)["error"]["code"], -32601);
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32602);
    assert_eq!(client.ask("hover", "never opened.sym", [0, 0]), Value::Null);
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32600);
    assert_eq!(client.exit(), Some(0));
}

#[test]
fn a_broken_stream_ends_the_server() {
    let serve = |stream: &str| support::Sandbox::new().given(stream).symjit(&["lsp", "--stdio"]);
    serve("Content-Length: many\r\n\r\n{}").fails(1, "`Content-Length` header");
    for stream in ["", "Content-Length: 18446744073709551615\r\n\r\n{}"] {
        let ran = serve(stream);
        assert_eq!((ran.status, ran.stdout + &ran.stderr), (Some(1), String::new()));
    }
}

#[test]
fn every_language_gets_diagnostics() {
    let mut client = Client::start();
    let cases = [
        ("a.sym", "x = 1\r\n<< \"😀é\", y", "1:10-11"),
        ("bom.sym", "\u{feff}<< y", "0:4-5"),
        ("a.tl", "require \"ifj21\"\nmissing()", "1:0-7"),
        ("a.gp", "write(1 + )", "0:10-11"),
        ("a.ev", "print y", "0:6-7"),
        ("a.act", "int x = y", "0:8-9"),
    ];
    for (name, text, place) in cases {
        let found = client.open(name, text);
        assert_eq!((ranges(&json!(found)), &found[0]["severity"]), (vec![place.into()], &json!(1)), "{name}");
    }
    assert_eq!(client.open("doomed.sym", "<< 1 - \"a\"")[0]["severity"], 2);
}

#[test]
fn diagnostics_follow_the_edits() {
    let mut client = Client::start();
    assert_eq!(client.open("a.sym", "<< \"😀\", y\r\n").len(), 1);
    let edit = |[line, from, to]: [u32; 3], text: &str| json!({ "text": text, "range": { "start": { "line": line, "character": from }, "end": { "line": line, "character": to } } });
    client.change("a.sym", json!([edit([0, 9, 10], "PI"), edit([9, 0, 0], "<< 1\r\n")]));
    assert_eq!(client.diagnostics("a.sym"), [] as [Value; 0]);
    client.change("a.sym", json!([edit([1, 99, 99], " +")]));
    assert_eq!(ranges(&json!(client.diagnostics("a.sym"))), ["1:6-6"]);
    client.change("a.sym", json!([{ "text": "<< sqr(2)" }]));
    assert_eq!(client.diagnostics("a.sym")[0]["message"], "unknown name `sqr`\nhint: did you mean `sqrt`?");
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": client.uri("a.sym") } }));
    assert_eq!(client.diagnostics("a.sym"), [] as [Value; 0]);
}

#[test]
fn hover_shows_types_even_beside_errors() {
    for more in ["", "x = (1 +\n<< unknown\n$/half(a,\n?/"] {
        let client = &mut with_shapes(more);
        assert_eq!(hover(client, [26, 9]), "result: Float");
        assert_eq!(hover(client, [19, 9]), "item: Square | Dot");
        assert_eq!(hover(client, [17, 3]), "$/total(items)\ntotal(List<Square | Dot>) -> Float");
        assert_eq!(hover(client, [26, 30]), "$/area()\narea() -> Float\nThe room inside.");
        assert!(hover(client, [26, 18]).starts_with("sqrt(x)\n"));
        assert_eq!([[26, 5], [5, 8], [99, 0]].map(|at| hover(client, at)), ["", "", ""]);
    }
    let mut client = Client::start();
    client.open("a.sym", "$/twice(n); return n + n; \\$\n<< half_typ\n$/test_it(); twice(\"a\"); \\$");
    assert_eq!(hover(&mut client, [0, 8]), "n: String");
}

#[test]
fn definitions_and_references_respect_scopes_and_classes() {
    let mut client = with_shapes("<< total(square");
    let mut places = |method, at| ranges(&client.ask(method, "a.sym", at));
    assert_eq!(places("definition", [22, 12]), ["18:4-10"]);
    assert_eq!(places("definition", [26, 15]), ["25:0-6"]);
    assert_eq!(places("definition", [20, 24]), ["6:6-10", "13:6-10"]);
    assert_eq!(places("definition", [25, 29]), ["11:6-10"]);
    assert_eq!(places("definition", [27, 12]), ["24:0-6"]);
    assert_eq!(places("references", [25, 0]), ["25:0-6", "26:9-15"]);
    assert_eq!(places("references", [1, 11]), ["1:10-14", "3:8-12", "7:20-24", "7:27-31"]);
    assert_eq!(places("references", [13, 7]), ["13:6-10", "20:23-27"]);
}

#[test]
fn included_files_are_followed_and_may_be_unsaved() {
    let mut client = Client::start();
    client.sandbox.write("my lib/é.sym", "\n$/f(); \\$");
    assert!(client.open("a.sym", "f()\n+/ \"my lib/../my lib/é.sym\"").is_empty());
    let found = client.ask("definition", "a.sym", [0, 0]);
    assert_eq!((&found[0]["uri"], ranges(&found)), (&json!(client.uri("my lib/é.sym")), vec!["1:2-3".into()]));

    client.open("my lib/é.sym", "$/f(); \\$");
    assert_eq!(ranges(&client.ask("references", "my lib/é.sym", [0, 2])), ["0:0-1", "0:2-3"]);
    client.change("my lib/é.sym", json!([{ "text": "$/f(); oops(); \\$" }]));
    let found = client.diagnostics("a.sym");
    assert_eq!(range(&found[0]["range"]), "1:0-27");
    assert_eq!(range(&found[0]["relatedInformation"][0]["location"]["range"]), "0:7-11");
}

#[test]
fn modules_are_followed_and_keep_their_names_apart() {
    let client = &mut Client::start();
    client.sandbox.write("geo.sym", "SIDE = 2\n_hidden = 1\n@/Point; + x; \\@\n$/area(r = SIDE); return r; \\$\n");
    let main = "+/ geo = \"geo.sym\"; +/ json\nSIDE = 3; p = geo.Point.init(1)\n<< $\"{geo.area(p.x)} {SIDE}\", json.parse(\"1\")\ngeo.";
    client.open("a.sym", main);
    let mut places = |method, at| ranges(&client.ask(method, "a.sym", at));
    assert_eq!(places("definition", [2, 11]), ["3:2-6"]);
    assert_eq!(places("definition", [2, 17]), ["2:11-12"]);
    assert_eq!(places("references", [1, 0]), ["1:0-4", "2:22-26"]);
    assert!(hover(client, [2, 37]).contains("$/parse(String text)"));
    assert_eq!(labels(client, [3, 4]), ["Point", "SIDE", "area"]);
    assert_eq!(labels(client, [2, 35]), ["format", "parse"]);
    assert!(!labels(client, [2, 3]).contains(&"area".to_owned()));
}

/// A type with this many classes prints as `Object`, but inference still knows which they are.
#[test]
fn completion_knows_the_classes_that_a_printed_type_leaves_out() {
    let class = |name: &str| format!("@/{name}; $/init(); \\$; $/of_{name}(); \\$; \\@\n");
    let classes = ["A", "B", "C", "D", "E", "Unused"].map(class).concat();
    let client = &mut Client::start();
    client.open("a.sym", &(classes + "x = [A.init(), B.init(), C.init(), D.init(), E.init()][len(args())]\nx."));
    let mut offered = labels(client, [7, 2]);
    offered.dedup();
    assert_eq!(offered, ["init", "of_A", "of_B", "of_C", "of_D", "of_E"]);
}

#[test]
fn completion_offers_what_is_in_reach() {
    let client = &mut with_shapes("square.\n$/unfinished(first)\n    second = 1\n    ");
    assert_eq!(labels(client, [27, 7]), ["area", "init"]);
    assert_eq!(labels(client, [24, 16]), ["init"]);
    assert_eq!(labels(client, [7, 20]), ["area", "init", "side"]);
    let inside = labels(client, [30, 4]);
    assert_eq!(inside[..2], ["first", "second"]);
    let offered = |name: &str| inside.iter().filter(|label| *label == name).count();
    assert_eq!(["total", "result", "sqrt", "return", "item", "side", "_"].map(offered), [1, 1, 1, 1, 0, 0, 0]);
    assert_eq!([[26, 4], [5, 9]].map(|at| labels(client, at).len()), [0, 0]);
}

#[test]
fn symbols_form_a_tree() {
    fn outline(symbols: &Value) -> String {
        let show = |it: &Value| format!("{}/{}{}", it["name"].as_str().unwrap(), it["kind"], outline(&it["children"]));
        format!("({})", Vec::from_iter(symbols.as_array().unwrap().iter().map(show)).join(" ")).replace("()", "")
    }
    let symbols = with_shapes("$/open(").ask("documentSymbol", "a.sym", [0, 0]);
    let expected = "(Square/5(side/8 init/6 area/6) Dot/5(init/6 area/6) total/12 square/13 result/13 open/12)";
    assert_eq!(outline(&symbols), expected);
}

#[test]
fn formatting_replaces_the_text() {
    let mut client = with_shapes("");
    assert_eq!(client.ask("formatting", "a.sym", [0, 0]), json!([]));
    client.open("b.sym", "x=1\n<<\"😀\"");
    let edits = client.ask("formatting", "b.sym", [0, 0]);
    assert_eq!(edits[0]["newText"], "x = 1\n<< \"😀\"\n");
    assert_eq!(edits[0]["range"]["end"], json!({ "line": 1, "character": 6 }));
    client.open("c.sym", "x=");
    assert_eq!(client.ask("formatting", "c.sym", [0, 0]), Value::Null);
}

#[test]
fn every_stage_of_typing_is_answered() {
    let mut client = with_shapes("");
    for (end, _) in SHAPES.char_indices() {
        let text = &SHAPES[..end];
        client.change("a.sym", json!([{ "text": text }]));
        let cursor = [text.matches('\n').count(), 999];
        for method in ["hover", "definition", "references", "formatting"] {
            client.ask(method, "a.sym", cursor);
        }
        assert!(["completion", "documentSymbol"].iter().all(|method| client.ask(method, "a.sym", cursor).is_array()));
    }
}

#[test]
fn an_editor_gets_only_what_it_claims_to_understand() {
    let text = "# How many.\nLIMIT = 1\n@/Box\n$/init()\n\\$\n\\@\n$/f()\n\\$\n$/f()\n\\$\n<< LIMIT";
    let answers = |mut client: Client| {
        let twice = client.open("a.sym", text).remove(0);
        let [hover, items, symbols] =
            ["hover", "completion", "documentSymbol"].map(|it| client.ask(it, "a.sym", [10, 4]));
        let item = items.as_array().unwrap().iter().find(|item| item["label"] == "LIMIT").unwrap().clone();
        (twice, hover["contents"].clone(), item, symbols)
    };
    let (twice, hover, item, symbols) = answers(Client::start_with(json!({ "textDocument": { "hover": 5 } })));
    assert!(twice["relatedInformation"].is_null() && twice["message"].as_str().unwrap().contains("a.sym:7:3"));
    assert_eq!(hover, json!({ "kind": "plaintext", "value": "LIMIT\nHow many." }));
    assert_eq!((&item["kind"], &item["documentation"]), (&json!(6), &json!("How many.")));
    assert_eq!(
        (&symbols[2]["containerName"], range(&symbols[2]["location"]["range"])),
        (&json!("Box"), "3:0-2".into())
    );

    let (twice, hover, item, symbols) = answers(Client::start());
    assert_eq!(range(&twice["relatedInformation"][0]["location"]["range"]), "6:2-3");
    assert_eq!((&hover["kind"], &item["documentation"]["kind"]), (&json!("markdown"), &json!("markdown")));
    assert_eq!((&item["kind"], &symbols[1]["children"][0]["name"]), (&json!(21), &json!("init")));
}

#[test]
fn an_included_file_is_followed_on_disk() {
    let mut client =
        Client::start_with(json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } }));
    let request = client.receive(|message| message["method"] == "client/registerCapability");
    assert_eq!(request["params"]["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
    assert_eq!(client.open("a.sym", "+/ \"lib.sym\"\nhello()").len(), 1);
    // The editor reports neither change, as it would not for a file outside its folder.
    for (text, errors) in [("$/hello()\n\\$", 0), ("# Gone.", 1)] {
        client.sandbox.write("draft", text);
        std::fs::rename(client.sandbox.path("draft"), client.sandbox.path("lib.sym")).unwrap();
        assert_eq!(client.diagnostics("a.sym").len(), errors);
    }
}

#[test]
fn a_uri_may_be_escaped_or_not() {
    let mut client = Client::start();
    client.sandbox.write("[id] é#/lib.sym", "$/hello()\n\\$");
    let root = client.sandbox.path("").display().to_string();
    for uri in [
        "file://@[id] é#/a.sym",
        "file://@%5Bid%5D%20%c3%a9%23/a.sym",
        "file://localhost@[id] é#/a.sym",
        "file:@[id] é#/a.sym",
    ] {
        let uri = uri.replace('@', &root);
        let document = json!({ "uri": uri, "languageId": "sym", "version": 1, "text": "+/ \"lib.sym\"\nhello()" });
        client.notify("textDocument/didOpen", json!({ "textDocument": document }));
        assert_eq!(client.receive(|message| message["params"]["uri"] == uri)["params"]["diagnostics"], json!([]));
    }
}
