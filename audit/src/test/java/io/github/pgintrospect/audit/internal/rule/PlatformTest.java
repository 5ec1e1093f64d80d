package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.IOException;
import java.io.StringWriter;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

@PostgresTest
class PlatformTest {
  private static Report after(Database db, String sql) throws SQLException {
    db.execute("REVOKE CREATE ON SCHEMA public FROM PUBLIC;" + sql);
    return Audit.defaults().run(db.connect());
  }

  private static List<String> open(Report report) {
    return report.openFindings(Severity.LOW).stream().map(Finding::object).distinct().toList();
  }

  private static String written(Report report, ReportFormat format) throws IOException {
    StringWriter out = new StringWriter();
    format.write(report, out);
    return out.toString();
  }

  @Test
  void systemLoginsStayInTheDataAndOutOfTheHeadline(Database db) throws Exception {
    Report own = after(db, "CREATE ROLE rdsrepladmin LOGIN REPLICATION");
    assertThat(open(own)).containsExactly("rdsrepladmin");

    Report hosted =
        after(db, "CREATE ROLE rds_superuser; CREATE ROLE rdsadmin2 LOGIN IN ROLE rds_superuser");
    assertThat(open(hosted)).containsExactly("rdsadmin2");
    assertThat(hosted.findings())
        .filteredOn(each -> "Amazon RDS".equals(each.platform()))
        .extracting(Finding::identity)
        .containsExactlyElementsOf(own.findings().stream().map(Finding::identity).toList());
    assertThat(written(hosted, ReportFormat.TEXT))
        .contains(
            "1 open finding: 1 high.", "Managed by Amazon RDS", "replication-login: rdsrepladmin");
    assertThat(written(hosted, ReportFormat.SQL))
        .contains("Left out: 2 findings")
        .doesNotContain("rdsrepladmin");
    assertThat(written(hosted, ReportFormat.SARIF)).contains("Managed by Amazon RDS");
  }

  @Test
  void whatTheCustomerDidToThePlatformsObjectsStaysOpen(Database db) throws Exception {
    Report shipped =
        after(
            db,
            """
        CREATE ROLE supabase_admin; CREATE ROLE supabase_storage_admin; CREATE ROLE supabase_auth_admin;
        CREATE ROLE anon; CREATE ROLE service_role BYPASSRLS; CREATE ROLE authenticator LOGIN NOINHERIT IN ROLE anon, service_role;
        CREATE SCHEMA storage AUTHORIZATION supabase_storage_admin; CREATE SCHEMA auth AUTHORIZATION supabase_auth_admin;
        ALTER DEFAULT PRIVILEGES FOR ROLE supabase_admin IN SCHEMA public GRANT ALL ON TABLES TO anon;
        SET ROLE supabase_storage_admin;
        GRANT USAGE ON SCHEMA storage TO anon, service_role;
        CREATE TABLE storage.objects (owner name); ALTER TABLE storage.objects ENABLE ROW LEVEL SECURITY;
        GRANT ALL ON storage.objects TO anon, service_role;
        CREATE FUNCTION storage.size() RETURNS bigint LANGUAGE sql SECURITY DEFINER AS 'SELECT count(*) FROM storage.objects';
        SET ROLE supabase_auth_admin;
        GRANT USAGE ON SCHEMA auth TO anon; CREATE TABLE auth.users (email text);
        RESET ROLE
        """);
    assertThat(open(shipped)).isEmpty();
    assertThat(shipped.findings())
        .extracting(Finding::id)
        .contains("open-defaults", "definer-public");

    Report used =
        after(
            db,
            """
        CREATE POLICY anyone ON storage.objects FOR DELETE TO anon USING (true);
        GRANT SELECT ON auth.users TO anon;
        CREATE TABLE todos (note text); ALTER TABLE todos OWNER TO supabase_admin; GRANT SELECT ON todos TO anon;
        GRANT postgres TO authenticator
        """);
    assertThat(open(used))
        .contains("storage.objects", "auth.users", "public.todos", "authenticator");
  }
}
