package io.github.pgintrospect.audit.report.internal.html;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.logging.Level;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.json.Json;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;
import org.openqa.selenium.logging.LoggingPreferences;

/** Headless Chromium with real key presses and clicks, driven by Selenium. */
final class Browser implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final ChromeDriver driver;

  /**
   * Starts Debian's programs, or those in the system properties {@code chromium} and {@code
   * chromedriver}. Given both paths, Selenium never runs its manager, which would download them and
   * send usage statistics.
   */
  Browser(Path profile) {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(System.getProperty("chromium", "/usr/bin/chromium"))
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND",
                "--user-data-dir=" + profile);
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    LoggingPreferences logs = new LoggingPreferences();
    logs.enable(LogType.BROWSER, Level.SEVERE);
    logs.enable(LogType.PERFORMANCE, Level.ALL);
    options.setCapability(ChromeOptions.LOGGING_PREFS, logs);
    options.setScriptTimeout(Duration.ofMinutes(1));
    File program = new File(System.getProperty("chromedriver", "/usr/bin/chromedriver"));
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(program).build(), options);
    call("Emulation.setFocusEmulationEnabled", Map.of("enabled", true));
    // The start page is Chromium's own.
    driver.get("about:blank");
    drainProblems();
  }

  /** Sends a DevTools command, for what WebDriver cannot do, such as emulating print. */
  void call(String method, Map<String, Object> parameters) {
    driver.executeCdpCommand(method, parameters);
  }

  /** Loads a file afresh, in a window of a laptop's size. */
  void load(Path file, String fragment) {
    resize(1280, 800);
    driver.get("about:blank");
    driver.get(file.toUri() + fragment);
  }

  /** Loads a report and waits until it is drawn. */
  void open(Path file, String fragment) {
    load(file, fragment);
    run("while (document.getElementById('status')) await new Promise(requestAnimationFrame)");
    settle();
  }

  void resize(int width, int height) {
    call(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
  }

  /** Runs the body of an async function, which finds the arguments in {@code args}. */
  JsonNode run(String body, Object... arguments) {
    return JSON.valueToTree(
        driver.executeScript("return (async args => {" + body + "})(arguments)", arguments));
  }

  /** The text of each element that matches and is displayed, on one line. */
  List<String> texts(String selector) {
    List<String> texts = new ArrayList<>();
    run(
            """
            return [...document.querySelectorAll(args[0])].filter(e => e.checkVisibility())
                .map(e => (e.innerText ?? e.textContent).replace(/\\s+/g, ' ').trim())
            """,
            selector)
        .forEach(text -> texts.add(text.asText()));
    return texts;
  }

  String text(String selector) {
    return String.join(" ", texts(selector));
  }

  /** Clicks the first element that matches and contains a text. */
  void click(String selector, String text) {
    Object found =
        driver.executeScript(
            """
            return [...document.querySelectorAll(arguments[0])]
                .find(e => e.checkVisibility() && e.textContent.includes(arguments[1]));
            """,
            selector,
            text);
    if (!(found instanceof WebElement element)) {
      throw new AssertionError("No visible " + selector + " contains " + text);
    }
    element.click();
    settle();
  }

  /** Presses keys such as {@code Tab} and {@code Ctrl+End}. */
  void press(String... keys) {
    for (String chord : keys) {
      String name = chord.replace("Ctrl+", "");
      CharSequence key =
          name.length() == 1
              ? name
              : Keys.valueOf(name.replaceAll("(?<=.)[A-Z]", "_$0").toUpperCase(Locale.ROOT));
      if (name.equals(chord)) {
        new Actions(driver).sendKeys(key).perform();
      } else {
        new Actions(driver).keyDown(Keys.CONTROL).sendKeys(key).keyUp(Keys.CONTROL).perform();
      }
      settle();
    }
  }

  /** Enters text in one piece, as pasting does. */
  void type(String text) {
    call("Input.insertText", Map.of("text", text));
    settle();
  }

  void choose(String label, String value) {
    driver
        .findElement(By.cssSelector("select[aria-label='%s']".formatted(label)))
        .findElement(By.cssSelector("option[value='%s']".formatted(value)))
        .click();
    // The page's shortcuts are off while a list has the focus.
    run("document.activeElement.blur()");
    settle();
  }

  private void settle() {
    run("for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame)");
  }

  /**
   * Returns and forgets the errors, policy violations and network requests so far. An alert fails
   * the next call by itself.
   */
  List<String> drainProblems() {
    List<String> problems = new ArrayList<>();
    driver.manage().logs().get(LogType.BROWSER).forEach(entry -> problems.add(entry.getMessage()));
    for (LogEntry entry : driver.manage().logs().get(LogType.PERFORMANCE)) {
      JsonNode event = JSON.valueToTree(new Json().toType(entry.getMessage(), Json.MAP_TYPE));
      String url = event.at("/message/params/request/url").asText();
      if (event.at("/message/method").asText().equals("Network.requestWillBeSent")
          && !url.startsWith("file:")) {
        problems.add("Requested " + url);
      }
    }
    return problems;
  }

  @Override
  public void close() {
    driver.quit();
  }
}
