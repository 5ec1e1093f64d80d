<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.github.pgintrospect</groupId>
    <artifactId>pgintrospect-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>pgintrospect-testing</artifactId>
  <name>pgintrospect testing</name>
  <description>The test kit, framework and fault tests, and benchmarks; not published</description>

  <packaging>pom</packaging>

  <modules>
    <module>testkit</module>
  </modules>

  <properties>
    <root.directory>../..</root.directory>
    <maven.deploy.skip>true</maven.deploy.skip>
    <maven.javadoc.skip>true</maven.javadoc.skip>
    <maven.source.skip>true</maven.source.skip>
  </properties>

  <profiles>
    <!-- Naming the demo profile here turns the default one off, so that the demo builds less. -->
    <profile>
      <id>demo</id>
    </profile>
    <profile>
      <id>benchmarks</id>
      <modules>
        <module>benchmarks</module>
      </modules>
    </profile>
    <profile>
      <id>all-tests</id>
      <activation>
        <activeByDefault>true</activeByDefault>
      </activation>
      <modules>
        <module>benchmarks</module>
        <module>stacks</module>
      </modules>
    </profile>
  </profiles>
</project>
