<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.github.pgintrospect</groupId>
    <artifactId>pgintrospect-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>pgintrospect-junit</artifactId>
  <name>pgintrospect JUnit extension</name>
  <description>Fails the test in which an application needs more than its role's policy gives</description>

  <dependencies>
    <dependency>
      <groupId>io.github.pgintrospect</groupId>
      <artifactId>pgintrospect-driver</artifactId>
    </dependency>
    <dependency>
      <groupId>io.github.pgintrospect</groupId>
      <artifactId>pgintrospect-audit</artifactId>
    </dependency>
    <!-- The tests bring their own JUnit. -->
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter-api</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>io.github.pgintrospect</groupId>
      <artifactId>pgintrospect-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.junit.platform</groupId>
      <artifactId>junit-platform-launcher</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.zaxxer</groupId>
      <artifactId>HikariCP</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
