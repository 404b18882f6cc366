import java.io.*;
import org.apache.commons.compress.archivers.ArchiveStreamFactory;
import org.apache.commons.compress.archivers.tar.*;

public class Uses {
    public static void main(String[] args) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes)) {
            tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
            tar.putArchiveEntry(new TarArchiveEntry("tide".repeat(40)));
            tar.closeArchiveEntry();
        }
        InputStream in = new ByteArrayInputStream(bytes.toByteArray());
        System.out.println(new ArchiveStreamFactory().createArchiveInputStream(in).getNextEntry().getName());
    }
}
