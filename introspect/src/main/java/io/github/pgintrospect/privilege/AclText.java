package io.github.pgintrospect.privilege;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;

/** Reads and writes the text forms of {@code aclitem} and {@code aclitem[]}. */
final class AclText {
  /** In the order in which the server prints them. */
  private static final String LETTERS = "arwdDxtXUCTcsAm";

  private static final List<String> NAMES =
      List.of(
          """
          INSERT SELECT UPDATE DELETE TRUNCATE REFERENCES TRIGGER EXECUTE USAGE CREATE TEMPORARY
          CONNECT SET ALTER_SYSTEM MAINTAIN
          """
              .split("\\s+"));

  private final String text;
  private int at;

  private AclText(String text) {
    this.text = text;
  }

  static char letter(String name) {
    return LETTERS.charAt(NAMES.indexOf(name));
  }

  static Set<Privilege> ordered(Set<Privilege> privileges) {
    if (privileges.size() < 2) {
      return Set.copyOf(privileges);
    }
    List<Privilege> sorted = new ArrayList<>(privileges);
    sorted.sort(Comparator.comparingInt(AclText::position));
    return Collections.unmodifiableSet(new LinkedHashSet<>(sorted));
  }

  private static int position(Privilege privilege) {
    int known = LETTERS.indexOf(privilege.letter());
    return known >= 0 ? known : LETTERS.length() + privilege.letter();
  }

  static String print(Acl acl) {
    StringJoiner out = new StringJoiner(",", "{", "}");
    for (AclItem item : acl.items()) {
      // Whatever else an array would quote can occur only inside a quoted name.
      String element = print(item);
      out.add(
          element.contains("\"")
              ? '"' + element.replace("\\", "\\\\").replace("\"", "\\\"") + '"'
              : element);
    }
    return out.toString();
  }

  static String print(AclItem item) {
    StringBuilder out = new StringBuilder(quote(item.grantee().roleName().orElse(""))).append('=');
    for (Privilege privilege : item.privileges()) {
      out.append(privilege.letter()).append(item.grantable().contains(privilege) ? "*" : "");
    }
    return out.append('/').append(quote(item.grantor())).toString();
  }

  private static String quote(String name) {
    return name.chars().allMatch(AclText::isPlain) ? name : '"' + name.replace("\"", "\"\"") + '"';
  }

  private static boolean isPlain(int c) {
    return isLetter(c) || (c >= '0' && c <= '9') || c == '_';
  }

  private static boolean isLetter(int c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  }

  static Acl parseList(ObjectKind kind, String text) {
    AclText in = new AclText(text);
    List<AclItem> items = new ArrayList<>();
    in.expect('{');
    if (!in.accept('}')) {
      do {
        items.add(parseItem(kind, in.element()));
      } while (in.accept(','));
      in.expect('}');
    }
    in.expectEnd();
    return new Acl(items);
  }

  static AclItem parseItem(ObjectKind kind, String text) {
    AclText in = new AclText(text);
    String grantee = in.name();
    in.expect('=');
    Set<Privilege> privileges = new HashSet<>();
    Set<Privilege> grantable = new HashSet<>();
    while (isLetter(in.peek())) {
      Privilege privilege = kind.privilege(in.next());
      privileges.add(privilege);
      if (in.accept('*')) {
        grantable.add(privilege);
      }
    }
    in.expect('/');
    String grantor = in.name();
    if (grantor.isEmpty()) {
      throw in.malformed("the grantor's name");
    }
    in.expectEnd();
    return new AclItem(
        grantee.isEmpty() ? Grantee.PUBLIC : Grantee.role(grantee), grantor, privileges, grantable);
  }

  private String element() {
    StringBuilder element = new StringBuilder();
    boolean quoted = accept('"');
    while (quoted ? !accept('"') : (peek() != ',' && peek() != '}')) {
      accept('\\');
      element.append(next());
    }
    return element.toString();
  }

  private String name() {
    StringBuilder name = new StringBuilder();
    if (accept('"')) {
      while (!accept('"') || peek() == '"') {
        name.append(next());
      }
    } else {
      // Some servers leave letters beyond ASCII unquoted, depending on their locale.
      while (isPlain(peek()) || peek() >= 0x80) {
        name.append(next());
      }
    }
    return name.toString();
  }

  private int peek() {
    return at < text.length() ? text.charAt(at) : -1;
  }

  private char next() {
    if (at == text.length()) {
      throw malformed("more text");
    }
    return text.charAt(at++);
  }

  private boolean accept(char c) {
    boolean found = peek() == c;
    at += found ? 1 : 0;
    return found;
  }

  private void expect(char c) {
    if (!accept(c)) {
      throw malformed("'" + c + "'");
    }
  }

  private void expectEnd() {
    if (at < text.length()) {
      throw malformed("the end");
    }
  }

  private IllegalArgumentException malformed(String expected) {
    return new IllegalArgumentException(
        "Expected " + expected + " at character " + (at + 1) + " of the ACL text " + text);
  }
}
