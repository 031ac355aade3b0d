use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use stagger_framework::{Error, Format, GraphReport, GraphRunner, ImageDesc, SamplerDesc};
use stagger_testkit::{Driver, TestDevice};

use crate::support::shader;

const ODD_NAME: &str = "</title></svg><script>document.title='broken'</script> \"a\\b\" & 'c'\n";

/// Graphics draws, compute blurs, graphics copies; one pass is dead.
fn report() -> GraphReport {
    let blur = shader(
        "blur.comp",
        "layout(binding = 0) uniform sampler2D source; layout(binding = 1, rgba8) writeonly uniform image2D target;
         void main() { imageStore(target, ivec2(gl_GlobalInvocationID), texelFetch(source, ivec2(0), 0)); }",
    );
    let device = TestDevice::builder(Driver::SwiftShader).three_queues().build();
    let desc = ImageDesc::new((64, 64), Format::R8G8B8A8_UNORM);
    let screen = device.create_image("screen", &desc).unwrap();
    let mut runner = GraphRunner::new(&device, 2).unwrap();
    runner.options_mut().time_passes = true;
    assert!(runner.report().is_err(), "there has been no frame");
    for _ in 0..2 {
        let declared = runner.run(|graph| {
            let [mut scene, mut blurred, mut late, mut unused] =
                ["scene", ODD_NAME, "late", "unused"].map(|name| graph.image(name, desc));
            let mut screen = graph.import_image(&screen);
            graph.raster("draw").clear_color(&mut scene, [1.0; 4]).finish();
            graph.raster("dead").color(&mut unused).finish();
            graph
                .compute(ODD_NAME)
                .asynchronous()
                .sample(0, &scene, SamplerDesc::NEAREST)
                .overwrite(1, &mut blurred)
                .dispatch_over(blur, &blurred);
            graph.transfer("copy").copy_image(&blurred, &mut late);
            graph.transfer("show").copy_image(&late, &mut screen);
            Ok(())
        });
        declared.unwrap();
    }
    let report = runner.report().unwrap();
    runner.run(|_| Err::<(), _>(Error::other("no"))).unwrap_err();
    assert!(runner.report().is_err(), "the last frame failed");
    report
}

#[test]
fn the_json_has_queues_waits_causes_lifetimes_and_times() {
    let report: Value = serde_json::from_str(&report().to_json()).unwrap();
    let passes = report["passes"].as_array().unwrap();
    let row = |name: &str| passes.iter().position(|pass| pass["name"] == name).unwrap();
    let queues = ["draw", ODD_NAME, "copy", "show"].map(|name| passes[row(name)]["queue"].as_str().unwrap());
    assert_eq!(queues, ["graphics", "compute", "graphics", "graphics"]);
    assert!(passes.iter().all(|pass| pass["name"].is_null() || pass["gpu_ms"].is_f64()), "{report}");
    assert_eq!(report["culled"], json!([{"name": "dead", "reason": "nothing reads unused"}]));

    let waited_for = |name: &str| {
        let wait = report["waits"].as_array().unwrap().iter().find(|wait| wait["pass"] == row(name)).unwrap();
        passes[wait["after"].as_u64().unwrap() as usize]["submission"].clone()
    };
    assert_eq!(waited_for(ODD_NAME), passes[row("draw")]["submission"]);
    assert_eq!(waited_for("copy"), passes[row(ODD_NAME)]["submission"]);
    assert!(
        passes[row("show")]["barriers"]
            .as_array()
            .unwrap()
            .iter()
            .any(|barrier| barrier["why"] == "late: read after write, after copy"),
        "{report}"
    );

    let (scene, late, unused) = (&report["resources"][0], &report["resources"][2], &report["resources"][3]);
    assert_eq!(scene["passes"], json!({"first": row("draw"), "last": row(ODD_NAME)}));
    assert!(scene["memory"].is_object() && scene["memory"] == late["memory"], "they share memory: {report}");
    assert!(unused["memory"].is_null());
}

#[test]
fn the_dot_file_links_each_writer_to_its_reader_and_quotes_names() {
    let dot = report().to_dot();
    assert_eq!(dot.matches(" -> ").count(), 3, "{dot}");
    assert!(dot.contains(r#" \"a\\b\" &amp; 'c' ""#) && dot.contains(r#"culled0 [label="dead""#), "{dot}");
}

#[test]
fn a_browser_lays_the_page_out_and_shows_names_as_text() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("report");
    fs::create_dir_all(&folder).unwrap();
    let html = report().to_html();
    assert!(!html.contains("http") && !html.contains("src="), "the page stands alone");
    fs::write(folder.join("report.html"), &html).unwrap();
    let probe = "<script>
        const all = selector => [...document.querySelectorAll(selector)];
        const left = selector => all(selector).map(node => Math.round(node.getBoundingClientRect().left));
        document.body.textContent = encodeURIComponent(JSON.stringify({
            title: document.title, scripts: all('script').length, names: all('#passes b').map(node => node.textContent),
            graphics: left('rect.graphics'), compute: left('rect.compute'), memory: left('rect.memory'),
            waits: all('path.wait').filter(path => path.getTotalLength() > 40).length, times: all('rect.time').length,
            dead_links: all('a').filter(link => !document.querySelector(link.getAttribute('href'))).length,
        }));</script>";
    fs::write(folder.join("probe.html"), html + probe).unwrap();

    let mut browser = Command::new(std::env::var_os("STAGGER_CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    // Chromium refuses to start its sandbox as root.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&fs::metadata(folder.join("probe.html")).unwrap()) == 0 {
        browser.arg("--no-sandbox");
    }
    browser
        .arg(format!("--user-data-dir={}", folder.join("profile").display()))
        .arg("--dump-dom")
        .arg(folder.join("probe.html"));
    let page =
        String::from_utf8(browser.output().expect("Chromium is on the path, or named by STAGGER_CHROMIUM").stdout)
            .unwrap();
    let encoded = page.split_once("<body>").and_then(|(_, rest)| rest.split_once("</body>")).expect("a page").0;
    let seen: Value =
        serde_json::from_slice(&percent_encoding::percent_decode_str(encoded.trim()).collect::<Vec<_>>()).unwrap();

    assert_eq!(
        (&seen["title"], &seen["scripts"], &seen["dead_links"]),
        (&json!("Stagger frame"), &json!(1), &json!(0))
    );
    assert!(seen["names"].as_array().unwrap().contains(&json!(ODD_NAME.replace('\n', " "))), "{seen}");
    assert!(
        seen["graphics"][0] == seen["graphics"][2] && seen["graphics"][0].as_i64() < seen["compute"][0].as_i64(),
        "a lane a queue: {seen}"
    );
    assert!(
        seen["memory"][0] == seen["memory"][2] && seen["memory"][0] != seen["memory"][1],
        "shared memory lines up: {seen}"
    );
    assert_eq!((&seen["waits"], &seen["times"]), (&json!(2), &json!(4)));
}
