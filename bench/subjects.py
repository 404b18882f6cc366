"""Builds the programs of `services/`, runs them on a JVM, and keeps what ran.

A subject's folder has its own code, its dependencies in `lib`, and `trace.tsv`, which `services/tools/tracing` writes.
"""

import os
import re
import shutil
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from harness import kept, key
from measure import ROOT, Command, java, run

SOURCES = ROOT / "bench" / "services"
JARS = Path(os.environ.get("CORPUS_JARS", "/usr/share/java")).absolute()
EXAMPLES = Path(os.environ.get("TOMCAT_EXAMPLES", "/usr/share/tomcat10-examples/examples"))
ASM = "--add-exports=java.base/jdk.internal.org.objectweb.asm=ALL-UNNAMED"
OPENS = [f"--add-opens=java.base/java.{it}=ALL-UNNAMED" for it in ["lang", "util"]]
QUICK = "-XX:TieredStopAtLevel=1"
START_SECONDS = 180
# `aload_0; invokespecial`, with which most constructors begin, after the length of their code.
CONSTRUCTOR = re.compile(rb"\0\0\0[\x05-\x7f]\x2a\xb7")


def family(prefix: str, names: str) -> str:
    return "".join(f" {prefix}{it} " for it in names.split())


JACKSON = family("jackson-", "annotations core databind")
TOMCAT = "annotations-api api catalina coyote el-api jasper-el jaspic-api jni juli servlet-api util util-scan"
TOMCAT_10 = family("tomcat10-", f"{TOMCAT} jasper jsp-api websocket websocket-api websocket-client-api")
SERVICES = {
    "spring": family("spring3-", "aop beans context core expression jdbc transaction web web.servlet")
    + family("tomcat9-", TOMCAT)
    + JACKSON
    + "aspectjweaver classmate commons-logging geronimo-validation-1.1-spec h2 hibernate-validator jboss-logging"
    " log4j-api log4j-core log4j-jcl",
    "jersey": family("jersey1-", "core server servlet")
    + family("jetty9-", "http io security server servlet util util-ajax")
    + family("jackson-", "jaxrs-base jaxrs-json-provider")
    + JACKSON
    + "asm geronimo-annotation-1.3-spec jaxb-api javax.activation jsr311-api servlet-api",
    "war": family("spring3-", "aop beans context core expression jdbc orm transaction web web.servlet")
    + family("tomcat9-", f"{TOMCAT} jasper jsp-api websocket websocket-api")
    + family("hibernate-", "commons-annotations core entitymanager validator")
    + family("geronimo-", "jpa_2.0_spec jta-1.2-spec validation-1.1-spec")
    + family("taglibs-standard-", "impl spec")
    + "antlr aspectjweaver atinject-jsr330-api classmate commons-collections3 commons-logging dom4j h2"
    " istack-commons-runtime javassist javax.activation jaxb-api jaxb-core jaxb-runtime jboss-logging slf4j-api txw2",
    "examples": TOMCAT_10,
}
# What a large service has on its class path besides what it uses.
BALLAST = (
    family("spring3-", "context.support jms messaging orm oxm")
    + family("commons-", "beanutils cli codec collections3 collections4 compress configuration2 dbcp2 fileupload io")
    + family("commons-", "jexl2 jxpath lang lang3 pool2 text")
    + family("jackson-", "dataformat-cbor dataformat-smile dataformat-xml dataformat-yaml module-jaxb-annotations")
    + family("hibernate-", "commons-annotations core entitymanager")
    + family("geronimo-", "jms_1.1_spec jpa_2.0_spec jta-1.2-spec")
    + family("jetty9-", "client http io util")
    + family("tomcat9-", "jasper jdbc jsp-api websocket websocket-api")
    + "HikariCP Saxon-HE antlr antlr4-runtime asm atinject-jsr330-api bcprov bson c3p0 dom4j freemarker gson guava"
    " guice httpclient httpcore icu4j javassist javax.activation javax.mail jaxb-api jaxb-runtime jaxen joda-time jsoup"
    " mongodb-driver mongodb-driver-core ognl slf4j-api snakeyaml stax2-api velocity woodstox-core xstream xz"
)


@dataclass
class Pair:
    """Two programs over the same jars. `Uses` runs the method, and `Harmless` does not."""

    jars: str
    method: str


PAIRS = {
    "beanutils": Pair(
        "commons-beanutils commons-collections3 commons-logging",
        "org.apache.commons.beanutils.PropertyUtilsBean.invokeMethod",
    ),
    "collections": Pair("commons-collections3", "org.apache.commons.collections.functors.InvokerTransformer.transform"),
    "compress": Pair("commons-compress", "org.apache.commons.compress.archivers.tar.TarUtils.parsePaxHeaders"),
    "dom4j": Pair("dom4j", "org.dom4j.io.SAXReader.configureReader"),
    "freemarker": Pair("freemarker", "freemarker.core.NewBI$ConstructorFunction.exec"),
    "h2": Pair("h2", "org.h2.command.ddl.CreateFunctionAlias.update"),
    "jackson": Pair(JACKSON, "com.fasterxml.jackson.databind.ObjectMapper.setDefaultTyping"),
    "jexl": Pair("commons-jexl2 commons-logging", "org.apache.commons.jexl2.internal.MethodExecutor.execute"),
    "log4j": Pair("log4j-api log4j-core", "org.apache.logging.log4j.core.lookup.Interpolator.evaluate"),
    "ognl": Pair("ognl javassist", "ognl.OgnlRuntime.invokeMethod"),
    "snakeyaml": Pair("snakeyaml", "org.yaml.snakeyaml.constructor.Constructor.getClassForName"),
    "spel": Pair(
        "spring3-core spring3-expression commons-logging",
        "org.springframework.expression.spel.support.ReflectiveMethodExecutor.execute",
    ),
    "text": Pair("commons-text commons-lang3", "org.apache.commons.text.lookup.FileStringLookup.lookup"),
    "velocity": Pair(
        "velocity commons-collections3 commons-lang", "org.apache.velocity.runtime.parser.node.ASTMethod.execute"
    ),
    "xstream": Pair(
        "xstream", "com.thoughtworks.xstream.converters.reflection.AbstractReflectionConverter.doUnmarshal"
    ),
}


def name_of(method: str) -> str:
    """`a.B.c` for `<a.B: void c(int)>`."""
    owner, _, name = method[1 : method.index("(")].split()
    return f"{owner.removesuffix(':')}.{name}"


def traced(folder: Path, scope: str) -> dict[str, list[str]]:
    """The methods that ran in a scope of the tracer, each with its callers from the innermost outwards."""
    lines = (it.split("\t") for it in (folder / "trace.tsv").read_text().splitlines())
    return {method: callers for kind, method, *callers in lines if kind == scope}


def classes_with_constructors(jars: Iterable[Path]) -> set[str]:
    """Top-level classes of these jars that the JDK does not have too."""
    names = set()
    for jar in jars:
        with zipfile.ZipFile(jar) as archive:
            for file in archive.namelist():
                if re.fullmatch(r"(org|com)/[\w/]+\.class", file) and CONSTRUCTOR.search(archive.read(file)):
                    names.add(file.removesuffix(".class").replace("/", "."))
    return {it for it in names if not it.startswith(("org.w3c.", "org.xml."))}


def link_jars(names: str, lib: Path) -> None:
    lib.mkdir()
    for name in names.split():
        jar = (JARS / f"{name}.jar").resolve()
        if not jar.is_file():
            sys.exit(f"{jar} is missing: see bench/README.md")
        (lib / jar.name).symlink_to(jar)


def compile_java(sources: Iterable[Path], folder: Path, *options: str) -> None:
    flags = [f"-J{QUICK}", "-g", "-parameters", "-nowarn", "-proc:none", "-cp", "lib/*", "-d", "classes"]
    run([java("javac"), *flags, *options, *sorted(sources)], folder)


def list_own(classes: Path, folder: Path) -> None:
    names = (".".join(it.relative_to(classes).with_suffix("").parts) for it in classes.rglob("*.class"))
    (folder / "own.txt").write_text("".join(f"{it}\n" for it in sorted(names)))


def build(sources: Path, folder: Path) -> None:
    """Makes `app`: an unpacked war if the sources have a folder `web`, and otherwise the classes."""
    # Spring 4 and Jersey 1 read class files themselves, and know no later version.
    compile_java(sources.rglob("*.java"), folder, "--release", "8")
    for resource in sources.glob("*.xml"):
        shutil.copy(resource, folder / "classes")
    if (sources / "web").is_dir():
        shutil.copytree(sources / "web", folder / "app")
        (folder / "classes").rename(folder / "app" / "WEB-INF" / "classes")
    else:
        (folder / "app").symlink_to("classes")


def copy_examples(folder: Path) -> None:
    """The tag libraries move from the application to `lib`, so that it can be analysed without any jar."""
    if not EXAMPLES.is_dir():
        sys.exit(f"{EXAMPLES} is missing: install tomcat10-examples, or set TOMCAT_EXAMPLES")
    shutil.copytree(EXAMPLES, folder / "app")
    (folder / "app" / "META-INF" / "context.xml").unlink()
    for jar in (folder / "app" / "WEB-INF" / "lib").iterdir():
        jar.rename(folder / "lib" / jar.name)


def precompile(folder: Path) -> None:
    compilers = [str(JARS / f"{it}.jar") for it in ["ant", "ant-launcher", "eclipse-jdt-core"]]
    jspc = [java(), QUICK, "-cp", os.pathsep.join(["lib/*", *compilers]), "org.apache.jasper.JspC"]
    options = ["-webapp", "app", "-d", "app/WEB-INF/classes", "-compile", "-smap"]
    run([*jspc, *options, "-webinc", "pages.xml", "-addwebxmlmappings"], folder)


@dataclass
class Subjects:
    work: Path

    def kept(self, name: str, sources: Path, settings: object, make: Callable[[Path], None]) -> Path:
        """A folder under `work`, which is made again if it is incomplete or was made from something else."""
        files = sorted(it for root in [sources, SOURCES / "tools"] for it in root.rglob("*") if it.is_file())
        return kept(self.work, name, key(settings, [it.read_bytes() for it in files]), make)

    def tools(self) -> Path:
        def make(folder: Path) -> None:
            link_jars(TOMCAT_10, folder / "lib")
            compile_java((SOURCES / "tools").rglob("*.java"), folder, ASM)
            (folder / "manifest").write_text("Premain-Class: tracing.Agent\n")
            run([java("jar"), "cfm", "tools.jar", "manifest", "-C", "classes", "."], folder)

        return self.kept("tools", SOURCES / "tools", None, make) / "tools.jar"

    def tracing(self, *main: str | Path) -> Command:
        agent = [f"-javaagent:{self.tools()}", ASM, "-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote"]
        path = os.pathsep.join([str(self.tools()), "classes", "lib/*"])
        return [java(), QUICK, *agent, *OPENS, "-cp", path, *main]

    def serve(self, main: Command, requests: Path, folder: Path) -> None:
        """Starts a service, which prints its port, sends it the requests, and stops it by closing its input."""
        path = folder / "server.log"
        with path.open("w") as log:
            server = subprocess.Popen(self.tracing(*main), cwd=folder, stdin=subprocess.PIPE, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + START_SECONDS
            while not (ports := [it[5:] for it in path.read_text().splitlines() if it.startswith("port ")]):
                if server.poll() is not None or time.monotonic() > deadline:
                    sys.exit(f"the service did not start: see {path}")
                time.sleep(0.2)
            run([java(), QUICK, "-cp", self.tools(), "Driver", ports[0], requests], folder)
            server.communicate(timeout=START_SECONDS)
        finally:
            server.kill()

    def service(self, name: str) -> Path:
        """The folder of a service. Its own code is `app`."""
        sources = SOURCES / name

        def make(folder: Path) -> None:
            link_jars(SERVICES[name], folder / "lib")
            if name == "examples":
                copy_examples(folder)
            else:
                build(sources, folder)
            classes = folder / "app"
            if (folder / "app" / "WEB-INF").is_dir():
                precompile(folder)
                classes /= "WEB-INF/classes"
                main: Command = ["Deployer", folder / "app"]
            else:
                main = [f"{next(sources.glob('*/Main.java')).parent.name}.Main"]
            list_own(classes, folder)
            self.serve(main, sources / "requests.txt", folder)

        return self.kept(name, sources, SERVICES[name], make)

    def large(self) -> Path:
        """A folder of jars: those of the Spring service, and many more."""

        def make(folder: Path) -> None:
            link_jars(SERVICES["spring"] + " " + BALLAST, folder / "lib")

        return self.kept("large", SOURCES / "tools", (SERVICES["spring"], BALLAST), make) / "lib"

    def pair(self, name: str) -> Path:
        """The folder of a pair, with `Uses/classes`, `Harmless/classes` and `lib`."""
        sources, pair = SOURCES / "pairs" / name, PAIRS[name]

        def make(folder: Path) -> None:
            link_jars(pair.jars, folder / "lib")
            for program in ["Uses", "Harmless"]:
                side = folder / program
                side.mkdir()
                (side / "lib").symlink_to("../lib")
                compile_java([sources / f"{program}.java"], side)
                list_own(side / "classes", side)
                run(self.tracing(program), side)
                ran = pair.method in map(name_of, traced(side, "below"))
                if ran != (program == "Uses"):
                    sys.exit(f"{name}: {program} {'ran' if ran else 'did not run'} {pair.method}")

        return self.kept(f"pairs/{name}", sources, pair, make)
