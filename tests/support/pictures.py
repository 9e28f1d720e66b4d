import io

from PIL import Image


def png(size=(240, 80)):
    file = io.BytesIO()
    Image.new("RGB", size, "#16385a").save(file, "PNG")
    return file.getvalue()
