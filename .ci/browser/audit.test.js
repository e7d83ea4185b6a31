// The audit page, used as a reviewer would use it. With SCREENSHOT=FILE it also takes the picture for the docs.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const repo = fileURLToPath(new URL("../..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "nmpl-audit-"));
const nmplc = (...words) => execFileSync(process.env.NMPLC, words, { cwd: repo, stdio: "pipe" });
let browser;

before(async () => {
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM,
    // Chromium's sandbox does not start for root.
    chromiumSandbox: process.getuid() !== 0,
    args: ["--disable-background-networking"],
  });
});

after(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true });
});

// Opens a program's audit, and fails on any console message, dialog or request for something else.
async function review(words, settings, look) {
  const file = join(scratch, "audit.html");
  nmplc("audit", ...words, "--format", "html", "-o", file);
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, offline: true, ...settings });
  const url = pathToFileURL(file).href;
  const faults = [];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url() === url || faults.push(request.url()));
  await page.goto(url);
  await look(page);
  await page.close();
  assert.deepEqual(faults, []);
}

function save(name, text) {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

const isDimmed = (locator) =>
  locator.first().evaluate((element) => {
    for (; element; element = element.parentElement) if (getComputedStyle(element).opacity < 1) return true;
    return false;
  });

const comesIntoSight = (page, selector) =>
  page.waitForFunction((selector) => {
    const box = document.querySelector(selector)?.getBoundingClientRect();
    return box && box.top >= 0 && box.bottom <= innerHeight;
  }, selector);

const variable = (page, name) => page.locator(".file .v", { hasText: new RegExp(`^${name}$`) });

test("an observer dims just what it cannot see", () =>
  review(["examples/map.nmpl"], {}, async (page) => {
    const dimmed = () => Promise.all(["region", "satellites", "request"].map((name) => isDimmed(variable(page, name))));
    assert.deepEqual(await dimmed(), [false, false, false]);
    await page.selectOption("#observer", "trusted");
    assert.deepEqual(await dimmed(), [false, false, true]);
    await page.selectOption("#observer", "public");
    assert.deepEqual(await dimmed(), [false, true, false]);
    assert.ok(await isDimmed(page.locator(".node", { hasText: "(secret, trusted)" })));
    assert.match(await page.textContent("#verdict"), /through downgrade 2/);
  }));

test("--observer is chosen from the start", () =>
  review(["examples/auction.nmpl", "--observer", "alice"], {}, async (page) => {
    assert.equal(await isDimmed(variable(page, "alice_bid")), false);
    assert.equal(await isDimmed(variable(page, "bob_bid")), true);
  }));

test("links lead from a downgrade to its causes and back", () =>
  review(["examples/map.nmpl"], {}, async (page) => {
    await page.click(".file .mark");
    await comesIntoSight(page, "#d1:target[data-chosen]");
    assert.equal(await page.locator(".chunk > [data-cause]").count(), 3);
    if (process.env.SCREENSHOT) {
      await page.setViewportSize({ width: 1280, height: 920 });
      await page.evaluate(() => document.querySelectorAll("main > div").forEach((pane) => pane.scrollTo(0, 0)));
      await page.screenshot({ path: process.env.SCREENSHOT });
    }
    await page.click("#d1 .quote:has-text('declassify')");
    await comesIntoSight(page, ".chunk > :target");
    assert.match(await page.textContent(":target"), /region := declassify/);
    await page.click(":target .note");
    await comesIntoSight(page, "#d1:target");
  }));

test("the picture shades what is compromised, and its arrows are links", () =>
  review(["examples/company.nmpl"], {}, async (page) => {
    await page.click("#enlarge");
    const shade = await page.locator(".compromised rect").boundingBox();
    for (const node of await page.locator(".node").all()) {
      const box = await node.boundingBox();
      assert.equal(box.y < shade.y + shade.height, (await node.textContent()).includes("compromised"));
    }
    assert.equal(await page.locator(".arrow").count(), await page.locator("article").count());
    await page.click(".arrow[href='#d3'] text");
    await comesIntoSight(page, "#lattice:not(.large) ~ * #d3:target");
  }));

test("the keyboard alone is enough", () =>
  review(["examples/map.nmpl"], {}, async (page) => {
    for (const key of ["Tab", "Tab", "ArrowDown", "Tab"]) await page.keyboard.press(key);
    assert.ok(await isDimmed(variable(page, "satellites")));
    for (const key of ["j", "j", "j", "k"]) await page.keyboard.press(key);
    await comesIntoSight(page, "#d1:focus");
    for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
    await comesIntoSight(page, ".chunk > :target .mark");
  }));

for (const colorScheme of ["light", "dark"]) {
  test(`all text has the contrast of WCAG AA in ${colorScheme}`, () =>
    review(["examples/battleship.nmpl"], { colorScheme }, async (page) => {
      const [paper, worst] = await page.evaluate(() => {
        const pen = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
        const luminance = (...layers) => {
          for (pen.fillStyle of layers) pen.fillRect(0, 0, 1, 1);
          const linear = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
          const [r, g, b] = [...pen.getImageData(0, 0, 1, 1).data].map((byte) => linear(byte / 255));
          return 0.2126 * r + 0.7152 * g + 0.0722 * b;
        };
        const behind = (at) => (at ? [...behind(at.parentElement), getComputedStyle(at).backgroundColor] : []);
        const contrast = (element) => {
          const pair = [luminance(...behind(element)), luminance(getComputedStyle(element).color)];
          return (Math.max(...pair) + 0.05) / (Math.min(...pair) + 0.05);
        };
        const all = document.querySelectorAll("header *, main :not(svg *)");
        return [luminance(...behind(document.body)), Math.min(...[...all].map(contrast))];
      });
      assert.equal(paper > 0.5, colorScheme === "light");
      assert.ok(worst >= 4.5, `contrast ${worst}`);
    }));
}

test("markup in comments, file names and options stays text", () => {
  const markup = `</script></style></title>"'><img src=x onerror=alert(1)><script>alert(2)</script><!--`;
  const lines = [`var s: secret; var p: public; // ${markup}`, `while /* <b>&amp;</b> */ s < 1 { skip; }`, "p := 1;"];
  const file = save(`"><img src=x onerror=alert(3)>.nmpl`, lines.join("\r\n"));
  return review([file, "--observer", `public /* ${markup} */`], {}, async (page) => {
    assert.equal(await page.locator("img, #L2 b").count(), 0);
    assert.equal(await page.locator("script").count(), 1);
    assert.equal(await page.textContent("#L1"), lines[0]);
    assert.equal(await page.textContent("#L2"), `1 pdown${lines[1]}`);
    assert.equal(await page.title(), `Audit of ${file}`);
    assert.equal(await page.inputValue("#observer"), `public /* ${markup} */`);
  });
});

test("a page of over 10,000 lines lays out only what is in sight", () =>
  review([save("large.nmpl", nmplc("gen", "--statements", "10000"))], {}, async (page) => {
    const isLaidOut = (selector) => page.$eval(selector, (at) => at.checkVisibility({ contentVisibilityAuto: true }));
    assert.deepEqual([await isLaidOut("#L1"), await isLaidOut("#L10000")], [true, false]);
    const last = await page.locator("article").count();
    await page.evaluate((last) => (location.hash = `d${last}`), last);
    await comesIntoSight(page, `#d${last} h3`);
    await comesIntoSight(page, `.mark[href="#d${last}"]`);
  }));

test("a phone needs no sideways scrolling, and no script to read the page", () =>
  review(["examples/map.nmpl"], { viewport: { width: 380, height: 700 }, javaScriptEnabled: false }, async (page) => {
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    assert.match(await page.textContent("#d1"), /while satellites == 0/);
  }));
