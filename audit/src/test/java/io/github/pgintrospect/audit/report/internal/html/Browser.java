package io.github.pgintrospect.audit.report.internal.html;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;

/** Headless Chromium with real key presses and clicks, driven by its DevTools protocol. */
final class Browser implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Map<String, Integer> KEY_CODES = Map.of("Tab", 9, "Enter", 13, "Escape", 27);

  private final Process process;
  private final WebSocket socket;
  private final BlockingQueue<String> messages = new LinkedBlockingQueue<>();
  private final List<JsonNode> events = new ArrayList<>();
  private String session;
  private int calls;

  /** Starts {@code chromium}, or the program in the system property of that name. */
  Browser(Path profile) throws Exception {
    List<String> command =
        new ArrayList<>(
            List.of(
                System.getProperty("chromium", "chromium"),
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--remote-debugging-port=0",
                "--user-data-dir=" + profile,
                "about:blank"));
    if (System.getProperty("user.name").equals("root")) {
      command.add(1, "--no-sandbox");
    }
    Path log = profile.resolve("output.log");
    process =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    try {
      socket = connect(profile.resolve("DevToolsActivePort"), log);
      JsonNode page = call("Target.createTarget", Map.of("url", "about:blank")).get("targetId");
      session =
          call("Target.attachToTarget", Map.of("targetId", page, "flatten", true))
              .get("sessionId")
              .asText();
      for (String domain : List.of("Page", "Runtime", "Log", "Network")) {
        call(domain + ".enable", Map.of());
      }
      call("Emulation.setFocusEmulationEnabled", Map.of("enabled", true));
    } catch (Exception e) {
      process.destroy();
      throw e;
    }
  }

  private WebSocket connect(Path portFile, Path log) throws Exception {
    while (!Files.exists(portFile) || Files.readAllLines(portFile).size() < 2) {
      if (!process.isAlive()) {
        throw new IOException("Chromium did not start: " + Files.readString(log));
      }
      Thread.sleep(20);
    }
    WebSocket.Listener listener =
        new WebSocket.Listener() {
          private final StringBuilder message = new StringBuilder();

          @Override
          public CompletionStage<?> onText(WebSocket from, CharSequence part, boolean last) {
            message.append(part);
            if (last) {
              messages.add(message.toString());
              message.setLength(0);
            }
            from.request(1);
            return null;
          }
        };
    URI address = URI.create("ws://127.0.0.1:" + String.join("", Files.readAllLines(portFile)));
    return HttpClient.newHttpClient().newWebSocketBuilder().buildAsync(address, listener).join();
  }

  JsonNode call(String method, Map<String, ?> parameters) {
    var request = JSON.createObjectNode().put("id", ++calls).put("method", method);
    request.set("params", JSON.valueToTree(parameters));
    if (session != null && !method.startsWith("Browser.")) {
      request.put("sessionId", session);
    }
    socket.sendText(request.toString(), true).join();
    JsonNode message = receive();
    while (message.path("id").asInt() != calls) {
      events.add(message);
      message = receive();
    }
    if (message.has("error") || message.path("result").has("exceptionDetails")) {
      throw new IllegalStateException(request + " failed: " + message);
    }
    return message.get("result");
  }

  private JsonNode receive() {
    try {
      String message = messages.poll(60, SECONDS);
      if (message == null) {
        throw new IOException("Chromium does not answer");
      }
      return JSON.readTree(message);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    }
  }

  /** Loads a file afresh, in a window of a laptop's size. */
  void load(Path file, String fragment) {
    resize(1280, 800);
    for (String url : List.of("about:blank", file.toUri() + fragment)) {
      int seen = events.size();
      call("Page.navigate", Map.of("url", url));
      while (events.stream().skip(seen).noneMatch(event -> is(event, "Page.loadEventFired"))) {
        events.add(receive());
      }
    }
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
    String source = "(async args => {" + body + "})(" + JSON.valueToTree(Arrays.asList(arguments));
    return call(
            "Runtime.evaluate",
            Map.of("expression", source + ")", "awaitPromise", true, "returnByValue", true))
        .path("result")
        .path("value");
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
    JsonNode at =
        run(
            """
            const found = [...document.querySelectorAll(args[0])]
                .find(e => e.checkVisibility() && e.textContent.includes(args[1]));
            found.scrollIntoView({block: 'nearest'});
            const box = found.getClientRects()[0];
            return [box.x + box.width / 2, box.y + box.height / 2];
            """,
            selector,
            text);
    for (String type : List.of("mousePressed", "mouseReleased")) {
      call(
          "Input.dispatchMouseEvent",
          Map.of("type", type, "x", at.get(0), "y", at.get(1), "button", "left", "clickCount", 1));
    }
    settle();
  }

  /** Presses keys such as {@code Tab} and {@code Ctrl+End}. */
  void press(String... keys) {
    for (String chord : keys) {
      String key = chord.replace("Ctrl+", "");
      for (String type : List.of("keyDown", "keyUp")) {
        call(
            "Input.dispatchKeyEvent",
            Map.of(
                "type",
                type,
                "key",
                key,
                "modifiers",
                key.equals(chord) ? 0 : 2,
                "windowsVirtualKeyCode",
                KEY_CODES.getOrDefault(key, 0),
                "text",
                key.equals("Enter") && type.equals("keyDown") ? "\r" : ""));
      }
      settle();
    }
  }

  void type(String text) {
    call("Input.insertText", Map.of("text", text));
    settle();
  }

  void choose(String label, String value) {
    run(
        """
        const list = document.querySelector(`select[aria-label="${args[0]}"]`);
        list.value = args[1];
        list.dispatchEvent(new Event('change'));
        """,
        label,
        value);
    settle();
  }

  private void settle() {
    run("for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame)");
  }

  /** Returns and forgets the errors, policy violations, alerts and network requests so far. */
  List<String> drainProblems() {
    List<String> problems =
        events.stream().filter(Browser::isProblem).map(JsonNode::toString).toList();
    events.clear();
    return problems;
  }

  private static boolean isProblem(JsonNode event) {
    return is(event, "Runtime.exceptionThrown")
        || is(event, "Page.javascriptDialogOpening")
        || event.at("/params/entry/level").asText().equals("error")
        || (is(event, "Network.requestWillBeSent")
            && !event.at("/params/request/url").asText().startsWith("file:"));
  }

  private static boolean is(JsonNode event, String method) {
    return event.path("method").asText().equals(method);
  }

  @Override
  public void close() {
    List<ProcessHandle> children = process.descendants().toList();
    process.destroy();
    process.onExit().join();
    // They would otherwise write to the profile while it is being deleted.
    children.forEach(ProcessHandle::destroyForcibly);
  }
}
