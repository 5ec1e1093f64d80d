<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.github.pgintrospect</groupId>
    <artifactId>pgintrospect-examples</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>pgintrospect-usage</artifactId>
  <name>pgintrospect usage examples</name>
  <description>Short programs that show the API, each run by a test</description>

  <dependencies>
    <dependency>
      <groupId>io.github.pgintrospect</groupId>
      <artifactId>pgintrospect-driver</artifactId>
    </dependency>
    <dependency>
      <groupId>io.github.pgintrospect</groupId>
      <artifactId>pgintrospect-audit</artifactId>
    </dependency>
    <dependency>
      <groupId>io.github.pgintrospect</groupId>
      <artifactId>pgintrospect-junit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.github.pgintrospect</groupId>
      <artifactId>pgintrospect-testkit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
