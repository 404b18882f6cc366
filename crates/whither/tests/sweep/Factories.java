import java.io.*;
import java.net.*;
import java.nio.*;
import java.nio.channels.*;
import java.nio.charset.*;
import java.nio.file.*;
import java.nio.file.FileSystem;
import java.nio.file.attribute.*;
import java.text.*;
import java.time.*;
import java.time.chrono.*;
import java.time.format.*;
import java.util.*;
import java.util.zip.*;

/** What the factories of `java.base` give, often from a provider that the JDK finds by name. */
class Factories {
    public static void main(String[] args) throws Throwable {
        Path directory = Files.createTempDirectory(Paths.get("."), "sweep");
        Path archive = directory.resolve("a.zip");
        try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(archive))) { out.putNextEntry(new ZipEntry("a")); }
        FileSystem zip = FileSystems.newFileSystem(archive, (ClassLoader) null);
        Probe.saw(zip);
        zip.getRootDirectories().forEach(root -> Probe.ran());
        Probe.saw(new ZipFile(archive.toFile()).entries().nextElement());
        Files.walkFileTree(directory, new SimpleFileVisitor<Path>() {
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) { Probe.saw(attributes); return FileVisitResult.CONTINUE; }
        });
        Probe.saw(FileSystems.getDefault().newWatchService());
        Probe.saw(Files.getFileStore(directory));
        Probe.saw(Files.getOwner(directory));
        Probe.saw(directory.toFile().list()[0]);
        Probe.saw(FileChannel.open(archive).map(FileChannel.MapMode.READ_ONLY, 0, 1));
        Probe.saw(Selector.open());
        Probe.saw(SocketChannel.open());
        Probe.saw(AsynchronousSocketChannel.open());
        AsynchronousFileChannel.open(archive).read(ByteBuffer.allocate(1), 0, "tag", new CompletionHandler<Integer, String>() {
            public void completed(Integer count, String tag) { Probe.ran(); }
            public void failed(Throwable cause, String tag) {}
        });

        Probe.saw(new URL("http://localhost/").openConnection());
        Probe.saw(new URL("https://localhost/").openConnection());
        Probe.saw(archive.toUri().toURL().openStream());
        Probe.saw(Factories.class.getResource("Probe.class"));
        Probe.saw(InetAddress.getLoopbackAddress());
        Probe.saw(InetAddress.getByName("127.0.0.1").getHostAddress());
        Probe.saw(NetworkInterface.getNetworkInterfaces().nextElement().getName());
        Probe.saw(ProxySelector.getDefault());

        Probe.saw(Charset.forName("ISO-8859-2"));  //: another
        Probe.saw(Charset.forName("x-IBM943"));  //: another
        Probe.saw(NumberFormat.getInstance(Locale.FRANCE));
        Probe.saw(DateFormat.getDateInstance());
        Probe.saw(Collator.getInstance());
        Probe.saw(BreakIterator.getWordInstance());
        Probe.saw(Calendar.getInstance());
        Probe.saw(Currency.getInstance("EUR").getDisplayName());
        Probe.saw(TimeZone.getTimeZone("Europe/Paris"));
        Probe.saw(ZoneId.of("Europe/Paris").getRules());
        Probe.saw(Chronology.of("Japanese"));
        Probe.saw(DateTimeFormatter.ISO_DATE.parse("2020-01-02", it -> { Probe.ran(); return LocalDate.from(it); }));
        String.format("%s", (Formattable) (formatter, flags, width, precision) -> Probe.ran());
        Probe.saw(System.getenv().keySet().iterator().next());
        Probe.saw(new ProcessBuilder("true").start().getInputStream());
        Thread.sleep(100);
        System.exit(0);
    }
}
