//! Advisories are read as databases hand them out, and bad ones are refused.

use serde_json::json;
use whither_testkit::bytecode::zip;

use super::{Outcome, SHOP, record};
use crate::support::{Desk, assert_contains};

fn idle(id: &str) -> serde_json::Value {
    record(id, "org.idle:idle", "9", &[])
}

#[test]
fn records_come_in_folders_zips_and_lists() {
    let desk = Desk::new();
    let changed = |id: &str, pointer: &str, value: &str| {
        let mut record = idle(id);
        record["withdrawn"] = json!(null);
        *record.pointer_mut(pointer).unwrap() = json!(value);
        record
    };
    let mut taken_back = changed("taken-back", "/withdrawn", "2025-01-01T00:00:00Z");
    taken_back["modified"] = json!("2025-01-01T00:00:00Z");
    let utf16 = format!("\u{feff}{}", idle("utf-16")).encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    desk.write("osv/2024/01/deep/deep.json", format!("\u{feff}{:#}", idle("deep")).replace('\n', "\r\n"));
    desk.write("osv/Maven/all.zip", zip(&[("a/b.json", idle("zipped").to_string()), ("a/._b.json", "?".into())]));
    desk.write("osv/a.json", taken_back.to_string());
    desk.write("osv/array.JSON", json!([idle("array"), idle("deep"), idle("taken-back")]).to_string());
    desk.write("osv/lines.jsonl", format!("{}\n{}\n", idle("line-1"), idle("line-2")));
    desk.write("osv/service.json", json!({"vulns": [idle("service")]}).to_string());
    desk.write("osv/npm.json", changed("npm", "/affected/0/package/ecosystem", "npm").to_string());
    desk.write("osv/url.json", changed("url", "/affected/0/package/ecosystem", "Maven:https://a.example").to_string());
    desk.write("osv/utf-16.json", utf16);
    desk.write("osv/other.yaml", "id: yaml");
    desk.write("osv/README.md", "Advisories");
    desk.write("osv/.git/config.json", "?");
    let checked = Outcome::of(&SHOP, &desk, "--advisories osv --format json");
    let expected = ["array", "deep", "line-1", "line-2", "service", "url", "utf-16", "zipped"];
    assert_eq!(checked.rows(true, "advisory"), expected);
    assert_contains(&checked.warnings, &["were not read", "other.yaml"]);
}

#[test]
fn a_bad_record_is_refused_with_its_place() {
    let with = |key: &str, value| {
        let mut record = idle("X-1");
        record["affected"][0]["ranges"][0][key] = value;
        record.to_string()
    };
    let cases = [
        (String::new(), "this file is empty"),
        ("{\n  \"id\": \"A\",\n}".to_owned(), "line 3, column 1: this is not JSON"),
        ("{\"id\": \"A\",\n\"affected\": {}}".to_owned(), "line 2"),
        ("{\"cveMetadata\": {}}".to_owned(), "record 1 has no `id`"),
        (with("type", json!("MAVEN")), "X-1: affected[0]: ranges[0]: its type is `MAVEN`"),
        (with("events", json!([{"fixed": "2"}])), "it has no `introduced` event"),
        (with("events", json!([{"introduced": "0"}, {"fix": "2"}])), "events[1]: an event has exactly one of"),
        (with("events", json!([{"introduced": 2.10}])), "expected a string"),
    ];
    let desk = Desk::new();
    let refusal = |path: &str| {
        let checked = Outcome::of(&SHOP, &desk, &format!("--advisories {path}"));
        assert_eq!((checked.status, checked.out.as_str()), (1, ""), "{}", checked.warnings);
        checked.warnings
    };
    for (text, cause) in cases {
        desk.write("osv.zip", zip(&[("good.json", idle("A").to_string()), ("bad.json", text)]));
        assert_contains(&refusal("osv.zip"), &["osv.zip!/bad.json: ", cause]);
    }
    desk.write("empty/README.md", "");
    assert_contains(&refusal("empty"), &["empty: there are no advisories in it"]);
    assert_contains(&refusal("absent"), &["absent: cannot read this file"]);
}
