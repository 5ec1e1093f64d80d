@echo off
rem Runs pgintrospect with the Java in JAVA_HOME, or else on the PATH.
rem JAVA_OPTS takes more options for Java, such as -Xmx2g.
setlocal DisableDelayedExpansion

rem Java's own failures to start exit with 1, which a script would take for an answer.
set "jar=%~dp0..\lib\pgintrospect-cli.jar"
if not exist "%jar%" (
  echo pgintrospect: cannot find lib\pgintrospect-cli.jar 1>&2
  exit /b 3
)
set "java="
for %%j in (java.exe) do set "java=%%~$PATH:j"
if defined JAVA_HOME set "java=%JAVA_HOME:"=%\bin\java.exe"
if not exist "%java%" (
  echo pgintrospect: found no Java; set JAVA_HOME to Java 17 or later 1>&2
  exit /b 3
)

"%java%" -XX:-UsePerfData -XX:TieredStopAtLevel=1 %JAVA_OPTS% -jar "%jar%" %*
exit /b %ERRORLEVEL%
