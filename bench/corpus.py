"""The benchmark's programs, as Debian 12 packages install them."""

import os
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Program:
    package: str
    main: str
    names: str
    directory: Path = Path(os.environ.get("CORPUS_JARS", "/usr/share/java"))

    @property
    def jars(self) -> list[str]:
        return [str(self.directory.absolute() / f"{it}.jar") for it in self.names.split()]

    @property
    def arguments(self) -> list[str]:
        """What Whither is told about it."""
        return [*self.jars, "--main", self.main]

    @property
    def closure(self) -> list[Path]:
        """The jars with those that their manifests name, which the JVM and Whither read too."""
        jars = [Path(jar).resolve() for jar in self.jars]
        for jar in jars:
            manifest = zipfile.Path(jar, "META-INF/MANIFEST.MF")
            text = manifest.read_text().replace("\n ", "") if manifest.exists() else ""
            named = [(jar.parent / it).resolve() for it in " ".join(re.findall("(?m)^Class-Path: (.*)", text)).split()]
            jars.extend(it for it in named if it.is_file() and it not in jars)
        return jars

    @property
    def path(self) -> str:
        return os.pathsep.join(map(str, self.closure))


CORPUS = {
    "antlr": Program("libantlr-java", "antlr.Tool", "antlr"),
    "rhino": Program("librhino-java", "org.mozilla.javascript.tools.shell.Main", "js"),
    "checkstyle": Program(
        "checkstyle",
        "com.puppycrawl.tools.checkstyle.Main",
        "checkstyle antlr antlr4-runtime commons-beanutils commons-collections3 commons-logging guava picocli"
        " reflections Saxon-HE",
    ),
    "ecj": Program("libecj-java", "org.eclipse.jdt.internal.compiler.batch.Main", "ecj"),
    "h2": Program("libh2-java", "org.h2.tools.Shell", "h2"),
    "xalan": Program("libxalan2-java", "org.apache.xalan.xslt.Process", "xalan2 serializer xercesImpl"),
    "fop": Program(
        "libfop-java",
        "org.apache.fop.cli.Main",
        "fop batik-all commons-io commons-logging fontbox2 xml-apis-ext xmlgraphics-commons",
    ),
}

STRESS = {
    "jython": Program(
        "jython",
        "org.python.util.jython",
        "jython antlr3-runtime asm asm-commons asm-util commons-compress guava icu4j jffi jline2 jnr-constants"
        " jnr-ffi jnr-posix",
    ),
}

PROGRAMS = CORPUS | STRESS
