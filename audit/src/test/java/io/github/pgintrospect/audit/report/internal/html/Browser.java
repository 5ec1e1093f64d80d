package io.github.pgintrospect.audit.report.internal.html;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.logging.Level;
import java.util.stream.Stream;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.openqa.selenium.By;
import org.openqa.selenium.Dimension;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.firefox.FirefoxDriver;
import org.openqa.selenium.firefox.FirefoxOptions;
import org.openqa.selenium.firefox.GeckoDriverService;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.json.Json;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;
import org.openqa.selenium.logging.LoggingPreferences;
import org.openqa.selenium.remote.RemoteWebDriver;

/**
 * Headless Chromium, or Firefox with {@code -Dbrowser=firefox}, with real key presses and clicks.
 * Selenium is given the paths of the browser and its driver, so it never runs its manager, which
 * would download them and send usage statistics.
 */
final class Browser implements AutoCloseable {
  @Retention(RetentionPolicy.RUNTIME)
  @DisabledIfSystemProperty(
      named = "browser",
      matches = "firefox",
      disabledReason = "It needs Chromium's DevTools, or to see the page's variables")
  @interface ChromiumOnly {}

  private static final ObjectMapper JSON = new ObjectMapper();

  private final RemoteWebDriver driver;
  private final List<String> problems = new ArrayList<>();

  Browser(Path profile) {
    driver = "firefox".equals(System.getProperty("browser")) ? firefox() : chromium(profile);
    driver.manage().timeouts().scriptTimeout(Duration.ofMinutes(1));
    // The start page is the browser's own.
    driver.get("about:blank");
    drainProblems();
  }

  /** The path in the system property of a program's name, or else the program on the PATH. */
  private static File program(String name) {
    return Stream.concat(
            Stream.ofNullable(System.getProperty(name)).map(File::new),
            Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
                .map(folder -> new File(folder, name))
                .filter(File::canExecute))
        .findFirst()
        .orElseThrow(() -> new IllegalStateException("Install " + name + ", or give -D" + name));
  }

  private static FirefoxDriver firefox() {
    FirefoxOptions options =
        new FirefoxOptions()
            .setBinary(program("firefox-esr").toPath())
            .addArguments("--headless")
            .addPreference("network.dns.disabled", true)
            .addPreference("network.trr.mode", 5);
    Stream.of(
            "app.normandy.enabled",
            "app.update.auto",
            "browser.region.update.enabled",
            "browser.safebrowsing.malware.enabled",
            "browser.safebrowsing.phishing.enabled",
            "datareporting.policy.dataSubmissionEnabled",
            "dom.push.connection.enabled",
            "extensions.update.enabled",
            "network.captive-portal-service.enabled",
            "network.connectivity-service.enabled")
        .forEach(name -> options.addPreference(name, false));
    return new FirefoxDriver(
        new GeckoDriverService.Builder().usingDriverExecutable(program("geckodriver")).build(),
        options);
  }

  private static ChromeDriver chromium(Path profile) {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(program("chromium"))
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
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
    ChromeDriver chromium =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(program("chromedriver"))
                .build(),
            options);
    chromium.executeCdpCommand("Emulation.setFocusEmulationEnabled", Map.of("enabled", true));
    return chromium;
  }

  /** Sends a DevTools command, for what WebDriver cannot do, such as emulating print. */
  void call(String method, Map<String, Object> parameters) {
    ((ChromeDriver) driver).executeCdpCommand(method, parameters);
  }

  void stopEmulating() {
    if (driver instanceof ChromeDriver) {
      call("Emulation.setEmulatedMedia", Map.of());
      call("Emulation.setScriptExecutionDisabled", Map.of("value", false));
    }
  }

  /** Loads a file afresh, in a window of a laptop's size. */
  void load(Path file, String fragment) {
    collectProblems();
    resize(1280, 800);
    driver.get("about:blank");
    driver.get(file.toUri() + fragment);
  }

  /** Loads a report and waits until it is drawn. */
  void open(Path file, String fragment) {
    load(file, fragment);
    awaitReport();
  }

  void reload() {
    collectProblems();
    driver.navigate().refresh();
    awaitReport();
  }

  void awaitReport() {
    run(
        """
        const note = error => { document.documentElement.dataset.problem = error.message ?? error.violatedDirective; };
        window.addEventListener('error', note);
        document.addEventListener('securitypolicyviolation', note);
        while (document.getElementById('status')) await new Promise(done => requestAnimationFrame(done));
        """);
    settle();
  }

  void back() {
    driver.navigate().back();
    settle();
  }

  void forward() {
    driver.navigate().forward();
    settle();
  }

  /** The address from its {@code #} on. */
  String fragment() {
    return run("return location.hash").asText();
  }

  /** Waits for what follows an action only after a while, such as a step back in the history. */
  void await(String condition) {
    run("while (!(" + condition + ")) await new Promise(done => requestAnimationFrame(done))");
    settle();
  }

  void resize(int width, int height) {
    if (driver instanceof ChromeDriver) {
      call(
          "Emulation.setDeviceMetricsOverride",
          Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
    } else {
      driver.manage().window().setSize(new Dimension(width, height));
    }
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

  /** Enters text, which Chromium takes in one piece, as if it were pasted. */
  void type(String text) {
    if (driver instanceof ChromeDriver) {
      call("Input.insertText", Map.of("text", text));
    } else {
      new Actions(driver).sendKeys(text).perform();
    }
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
    run(
        """
        do {
          for (let i = 0; i < 3; i++) await new Promise(done => requestAnimationFrame(done));
        } while (document.querySelector('dialog:not([open])'));
        """);
  }

  /**
   * Returns and forgets the errors, policy violations and Chromium's requests so far. An alert
   * fails the next call by itself.
   */
  List<String> drainProblems() {
    collectProblems();
    List<String> all = List.copyOf(problems);
    problems.clear();
    return all;
  }

  private void collectProblems() {
    if (driver instanceof FirefoxDriver) {
      run("return [document.documentElement.dataset.problem].filter(Boolean)")
          .forEach(problem -> problems.add(problem.asText()));
      return;
    }
    driver.manage().logs().get(LogType.BROWSER).forEach(entry -> problems.add(entry.getMessage()));
    for (LogEntry entry : driver.manage().logs().get(LogType.PERFORMANCE)) {
      JsonNode event = JSON.valueToTree(new Json().toType(entry.getMessage(), Json.MAP_TYPE));
      String url = event.at("/message/params/request/url").asText();
      if (event.at("/message/method").asText().equals("Network.requestWillBeSent")
          && !url.startsWith("file:")) {
        problems.add("Requested " + url);
      }
    }
  }

  @Override
  public void close() {
    driver.quit();
  }
}
